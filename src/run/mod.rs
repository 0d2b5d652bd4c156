//! Runs of the two tests that check themselves and can be resumed.
//!
//! Both tests square a generator again and again in a [`Group`]. A [`Plan`] says which values of
//! that chain are kept. A [`Run`] computes it in legs, checks each leg, and saves after it. A leg
//! that fails a check is computed again.

mod checks;
mod driver;
mod error;
mod folder;
mod group;
#[cfg(test)]
mod injection;
mod jacobi;
mod leg;
mod plan;
mod product_check;
mod progress;
mod record;
mod resources;
mod shelf;
mod test_kind;
#[cfg(test)]
mod tests;

pub(crate) use driver::{Evidence, Observer, Phase, Run, Surroundings};
pub(crate) use error::{Fault, RunError};
pub(crate) use folder::{Storage, WorkFolder};
pub(crate) use group::{Element, Group};
pub(crate) use plan::{Plan, Request};
pub(crate) use progress::Progress;
pub(crate) use record::{Tally, append_residue};
pub(crate) use resources::{disk_needed, memory_needed, require_resources};
pub(crate) use test_kind::Test;
