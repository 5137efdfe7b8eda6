//! The `shotbook` command. Its code is in the library, which is compiled beside the crates that it
//! uses; a binary would have to wait for the last of them.

fn main() -> std::process::ExitCode {
    shotbook::main()
}
