//! The `fyke` command.

fn main() -> std::process::ExitCode {
    fyke::cli::main()
}
