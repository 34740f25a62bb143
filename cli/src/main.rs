//! `cargo txboost`: arguments and output around the verifier.

mod args;
mod history;
mod infer;
mod model;
mod outcome;
mod output;
mod patterns;
mod source;
mod verify;

use std::process::ExitCode;

use args::Command;
use outcome::Status;

/// The parser recurses as deep as the source nests. Only what it uses of this is ever touched.
const STACK: usize = 1 << 30;

fn main() -> ExitCode {
    let command = Command::from_env();
    let worker = std::thread::Builder::new().stack_size(STACK).spawn(move || run(&command));
    let status = match worker {
        Ok(worker) => worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(error) => output::complain(&format!("cannot start a thread: {error}").into(), false),
    };
    ExitCode::from(status.code())
}

fn run(command: &Command) -> Status {
    let (outcome, as_json) = match command {
        Command::Verify(args) => (verify::run(args), args.input.json),
        Command::Infer(input) => (infer::run(input), input.json),
        Command::History(args) => (history::run(args), args.json),
        Command::Patterns(args) => (patterns::run(args), args.json),
    };
    outcome.unwrap_or_else(|problem| output::complain(&problem, as_json))
}
