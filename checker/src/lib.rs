//! Checks certificates for Fermat numbers.
