//! The `fermatcert` program.

fn main() -> std::process::ExitCode {
    fermatcert::cli::main()
}
