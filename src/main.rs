fn main() -> std::process::ExitCode {
    kinobox::cli_main()
}
