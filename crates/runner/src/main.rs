//! The `trustspa` command.

fn main() -> std::process::ExitCode {
    trustspa::Harness::new().main()
}
