//! The command line.

use std::path::PathBuf;

use clap::{Args, Parser, ValueEnum};
use txboost_checker::history::{Limits, Strategy};
use txboost_checker::patterns::Role;
use txboost_verifier::Solver;

use crate::outcome::Problem;

const ROLES: [(&str, Role); 4] = [
    ("opens", Role::Opens),
    ("by-argument", Role::ByArgument),
    ("by-result", Role::ByResult),
    ("alone", Role::Alone),
];
const STATUSES: &str = "Exit status: 0 holds, 1 refuted, 2 bad input, 3 undecided.";

/// Verifies `#[boost]` models, infers their locks, inverses and patterns, and checks recorded histories.
#[derive(Parser)]
#[command(name = "cargo-txboost", bin_name = "cargo txboost", version, after_help = STATUSES)]
pub(crate) enum Command {
    /// Prove every obligation, and show when each pair of methods conflicts
    #[command(after_help = STATUSES)]
    Verify(Verify),
    /// Find conflict conditions, locks and inverses, as attributes to paste
    #[command(after_help = STATUSES)]
    Infer(Input),
    /// Decide whether a recorded history is linearizable
    #[command(after_help = STATUSES)]
    History(History),
    /// List the least histories that a type rejects
    #[command(after_help = STATUSES)]
    Patterns(Patterns),
}

#[derive(Args)]
pub(crate) struct Input {
    /// Source files, folders, packages or workspaces [default: the current package]
    #[arg(value_name = "PATH")]
    pub(crate) paths: Vec<PathBuf>,
    /// Only the wrappers of this name; may be repeated
    #[arg(long = "type", value_name = "NAME")]
    pub(crate) types: Vec<String>,
    /// The SAT solver that proves the obligations
    #[arg(long, value_enum, default_value_t = SolverName::Batsat)]
    solver: SolverName,
    /// Print one JSON object in place of text
    #[arg(long)]
    pub(crate) json: bool,
}

#[derive(Args)]
pub(crate) struct Verify {
    #[command(flatten)]
    pub(crate) input: Input,
    /// Also write the matrices as one self-contained page
    #[arg(long, value_name = "FILE")]
    pub(crate) html: Option<PathBuf>,
    /// Print nothing but the clauses of the question with this number, as DIMACS
    #[arg(long, value_name = "NUMBER", conflicts_with_all = ["html", "json"])]
    pub(crate) dimacs: Option<usize>,
}

#[derive(Args)]
pub(crate) struct History {
    /// JSON lines, Jepsen's log or EDN, or `[id] call add(1)` lines
    pub(crate) file: PathBuf,
    #[command(flatten)]
    pub(crate) model: Model,
    /// How to decide it [default: a short search, then patterns where they apply, then the full search]
    #[arg(long, value_enum, value_name = "METHOD")]
    by: Option<Method>,
    /// Give up after this many steps
    #[arg(long, value_name = "NUMBER", default_value_t = Limits::default().steps)]
    pub(crate) steps: u64,
    /// Give up when the check needs about this many MiB
    #[arg(long, value_name = "MIB", default_value_t = Limits::default().bytes >> 20)]
    pub(crate) memory: usize,
    /// Also draw the timeline, as one self-contained page
    #[arg(long, value_name = "FILE")]
    pub(crate) html: Option<PathBuf>,
    /// Print one JSON object in place of text
    #[arg(long)]
    pub(crate) json: bool,
}

#[derive(Args)]
pub(crate) struct Patterns {
    #[command(flatten)]
    pub(crate) model: Model,
    /// Also print the formula that excludes the patterns
    #[arg(long)]
    pub(crate) formula: bool,
    /// Only these methods
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    pub(crate) methods: Vec<String>,
    /// Match these calls so, as in 'insert -> true=opens': opens, by-argument, by-result or alone; may be repeated
    #[arg(long = "role", value_name = "CALLS=ROLE", value_parser = parse_role)]
    pub(crate) roles: Vec<(String, Role)>,
    /// Print one JSON object in place of text
    #[arg(long)]
    pub(crate) json: bool,
}

#[derive(Args)]
pub(crate) struct Model {
    /// register, queue, stack, set, lock, work-stealing-queue, etcd-register, cas-register or kv; with --source, the name of a `#[boost]` wrapper
    #[arg(long = "model", value_name = "NAME")]
    pub(crate) name: String,
    /// The file, folder or package that has the `#[boost]` item
    #[arg(long, value_name = "PATH")]
    pub(crate) source: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Method {
    Search,
    Patterns,
}

#[derive(Clone, Copy, ValueEnum)]
enum SolverName {
    Batsat,
    Minisat,
}

impl Command {
    /// Cargo passes the subcommand's name first; a direct call does not.
    pub(crate) fn from_env() -> Self {
        let args = std::env::args_os().enumerate().filter(|(at, arg)| *at != 1 || arg != "txboost");
        Self::parse_from(args.map(|(_, arg)| arg))
    }
}

impl History {
    pub(crate) fn strategy(&self) -> Strategy {
        match self.by {
            Some(Method::Search) => Strategy::Search,
            Some(Method::Patterns) => Strategy::Patterns,
            None => Strategy::Auto,
        }
    }
}

fn parse_role(text: &str) -> Result<(String, Role), String> {
    let (calls, name) = text.rsplit_once('=').unwrap_or((text, ""));
    let found = ROLES.into_iter().find(|(own, _)| *own == name.trim());
    found
        .map(|(_, role)| (calls.to_owned(), role))
        .ok_or_else(|| format!("expected `=` and one of {}", ROLES.map(|(name, _)| name).join(", ")))
}

pub(crate) fn role_name(role: Role) -> Option<&'static str> {
    ROLES.into_iter().find(|(_, own)| *own == role).map(|(name, _)| name)
}

impl Input {
    pub(crate) fn solver(&self) -> Result<Solver, Problem> {
        let wanted = match self.solver {
            SolverName::Batsat => "BatSat",
            SolverName::Minisat => "MiniSat",
        };
        let found = Solver::ALL.iter().find(|solver| format!("{solver:?}") == wanted);
        found
            .copied()
            .ok_or_else(|| format!("this build has no {wanted}: install it with `--features minisat`").into())
    }
}
