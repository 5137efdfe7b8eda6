//! The help's groups of commands, and their examples.

use clap::{Command, CommandFactory};

use crate::args::Args;

/// Each line is an example. A command is listed where its first one stands.
const GROUPS: [(&str, &str); 7] = [
    (
        "Run",
        "
run
run experiment.yml --shots 10000 --seed 7
run experiment.yml --remote https://data.example.org
run ansatz.qasm --param theta=0.3 --study my-study --step 7 --loss -1.2
run experiment.yml --noise depol_low --zne 1,3,5
sample bell.qasm --shots 1000
exact ghz --qubits 3 XXX ZZI
exact wide.qasm Z62 --tolerance 1e-3
compare experiment.yml
extrapolate --factors 1,1.2,1.6 --values 0.41,0.35,0.25 --errors 0.01,0.01,0.01",
    ),
    (
        "Ask stored shots",
        "
list --tag baseline
show my-dataset@2
estimate my-dataset XXX ZZI
estimate my-dataset --hamiltonian ising.txt --out energy.csv
estimate my-study Z0 --sum magnetisation=m.txt --out table.csv
counts my-dataset
report my-dataset --out report.html --figures figures
verify my-dataset --regenerate
verify package.zip
lineage my-dataset --prov
import counts.json --bit-order qiskit --slug my-dataset
import package.zip
import result.json --bases XXX,ZZZ --circuit ghz.qasm --calibration readout.json
bases experiment.yml
export my-dataset --out shots.npz",
    ),
    (
        "Work in git",
        "
init my-experiments
validate --staged
diff old.qasm new.qasm --noise depol_low
diff my-dataset@1 my-dataset@2 --markdown
releases",
    ),
    (
        "Use a device",
        "
check experiment.yml --strict --junit checks.xml
approvals list
approvals approve 1f0c2a9e --comment checked
emulate my-dataset
log --dataset my-dataset
log verify",
    ),
    (
        "Describe and share",
        "
metadata my-dataset --qmeta
edit my-dataset --set license=CC-BY-4.0
register scans --slug my-scans --from metadata.yml
publish my-dataset --dry-run
cite my-dataset --format bibtex
search ghz --qubits 2..8 --mode hardware
pack my-dataset --out package.zip --sign
push my-dataset https://data.example.org
pull my-dataset https://data.example.org",
    ),
    (
        "Serve",
        "
serve all
serve simulator --nats nats://localhost:4222 --workers 2
status --nats nats://localhost:4222
wait 1f0c2a9e-5b1d-4c7e-9a30-6d2f8e4b7c15
cancel 1f0c2a9e-5b1d-4c7e-9a30-6d2f8e4b7c15
watch --new
token create --user NAME --lab LAB --role member
quota list
quota set LAB --storage 50GiB --runs 20
keygen secrets",
    ),
    (
        "Look after",
        "
doctor
health
rm my-dataset
rm my-dataset --undo
gc
gc --delete
backup /mnt/backups/shotbook
restore /mnt/backups/shotbook --data-dir data
adopt --data-dir data --reason moved
completions bash",
    ),
];

const CLOSING: &str = "\
Start with `shotbook run`, which makes two reference datasets in ./data.
`shotbook COMMAND -h` gives a command's options and examples, and `--help` adds the settings.

Exit status: 0 done, 1 a run, check or verification failed, 2 bad input or usage,
3 waiting for approval, 130 interrupted.";

fn examples() -> impl Iterator<Item = &'static str> {
    GROUPS.iter().flat_map(|(_, lines)| lines.trim().lines())
}

fn command_of(example: &str) -> &str {
    example.split(' ').next().unwrap_or_default()
}

/// The command line, with its help.
pub(crate) fn command() -> Command {
    let command = Args::command();
    let (heading, literal) =
        (*command.get_styles().get_header(), *command.get_styles().get_literal());
    let mut listing = String::new();
    for (title, lines) in GROUPS {
        let mut names = Vec::from_iter(lines.trim().lines().map(command_of));
        names.dedup();
        listing += &format!("\n{heading}{title}:{heading:#}\n");
        for name in names {
            let about = command
                .find_subcommand(name)
                .and_then(Command::get_about)
                .cloned()
                .unwrap_or_default();
            listing += &format!("  {literal}{name:12}{literal:#} {about}\n");
        }
    }
    let with_examples = |command: Command| {
        let own = examples().filter(|example| command_of(example) == command.get_name());
        let own = String::from_iter(own.map(|example| format!("\n  shotbook {example}")));
        command.after_help(format!("{heading}Examples:{heading:#}{own}"))
    };
    command
        .mut_args(|setting| setting.hide_short_help(true))
        .mut_subcommands(with_examples)
        .help_template(format!("{{about}}\n\n{{usage-heading}} {{usage}}\n{listing}\n{CLOSING}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_command_has_an_example_and_every_example_parses() {
        for example in examples() {
            let words = ["shotbook"].into_iter().chain(example.split(' '));
            command()
                .try_get_matches_from(words)
                .unwrap_or_else(|error| panic!("{example}: {error}"));
        }
        for listed in command().get_subcommands().filter(|it| !it.is_hide_set()) {
            assert!(examples().any(|it| command_of(it) == listed.get_name()), "{listed}");
        }
    }
}
