//! Where settings come from.

use crate::lab::{Done, Lab};

#[test]
fn a_flag_beats_a_variable_which_beats_the_file() {
    let lab = Lab::new();
    lab.write("shotbook.toml", "\u{feff}Data_Dir = \"from-file\"\r\n");
    let with_variable = |arguments| {
        let output = lab.command(arguments).env("SHOTBOOK_DATA_DIR", "from-variable").output();
        Done::from(output.unwrap()).exits(0)
    };
    with_variable("run --data-dir from-flag");
    assert_eq!(lab.names_in(""), ["from-flag", "shotbook.toml"]);
    with_variable("run");
    assert_eq!(lab.names_in(""), ["from-flag", "from-variable", "shotbook.toml"]);
    lab.run("");
    assert!(lab.path("from-file/manifests").is_dir());
}

#[test]
fn a_bad_setting_is_named_where_it_was_given() {
    let lab = Lab::new();
    lab.shotbook("list --threads 0").exits(2).says(&["--threads", "whole number"]);
    let variable = lab.command("list").env("SHOTBOOK_MEMORY_LIMIT", "plenty").output().unwrap();
    Done::from(variable).exits(2).says(&["SHOTBOOK_MEMORY_LIMIT", "plenty"]);
    for (content, expected) in [
        ("log = \"warn\"\nworkers = 1.5\n", ["mine.toml:2", "whole number"]),
        ("\n\nwrokers = 2\n", ["mine.toml:3", "`workers`"]),
        ("workers = 2\ndata_dir = my data\n", ["mine.toml:2", "TOML"]),
    ] {
        lab.write("mine.toml", content);
        lab.shotbook("list --settings mine.toml").exits(2).says(&expected);
    }
}

#[test]
fn logs_go_to_standard_error_and_leave_the_json_clean() {
    let done = Lab::new().shotbook("run --json --log info").exits(0).says(&["the run has ended"]);
    assert_eq!(done.json()["runs"][0]["status"], "generated");
}
