use crate::support::{Scratch, blocks};

const MANUAL: &str = include_str!("../docs/simulation.md");

const DIVIDER: &str = "
function Part(a, b: int8) returns (q: int8) q = a / b;
function Main(a, b: int8) returns (q: int8^2) q = (map Part <<2>>)([a, a], [1, b]);";

const IMPORTER: &str = "
function imported Scale(x: int32) returns (y: int32);
node Main(x: int32) returns (y: int32) y = Scale(x) + fby(y; 1; 0);";

#[test]
fn the_manual_shows_what_the_commands_print() {
    let scratch = Scratch::with(&[("tank.scade", blocks(MANUAL, "scade").next().unwrap())]);
    let steps: Vec<_> = blocks(MANUAL, "console").flat_map(|block| block.split("$ ").skip(1)).collect();
    assert_eq!(steps.len(), 4);
    for (command, shown) in steps.iter().map(|step| step.split_once('\n').unwrap()) {
        match command.split(' ').collect::<Vec<_>>().as_slice() {
            ["cat", file] => scratch.write(file, shown),
            words => assert_eq!(scratch.run(&words[1..]).stdout, shown),
        }
    }
}

#[test]
fn a_fault_is_reported_once_with_its_place_and_cycle() {
    let scratch = Scratch::with(&[("m.scade", DIVIDER), ("in.csv", "a,b\n6,2\n,0\n")]);
    let command = ["sim", "m.scade", "--root", "Main", "--inputs", "in.csv", "--cycles", "4"];
    let run = scratch.run(&command);
    assert_eq!((run.status, run.stdout.as_str()), (0, "q[0],q[1]\n6,3\n6,0\n6,0\n6,0\n"));
    assert_eq!(run.stderr.matches("division by zero").count(), 1, "{}", run.stderr);
    for words in ["in cycle 2", "m.scade:2:", "in the instance Part[1]", "3 faults in all"] {
        assert!(run.stderr.contains(words), "{}", run.stderr);
    }
    assert_eq!(scratch.run(&[&command[..], &["--deny-faults"]].concat()).status, 1);
}

#[test]
fn a_bad_cell_ends_the_run_with_its_line_and_column() {
    let scratch = Scratch::with(&[("m.scade", DIVIDER), ("in.csv", "a,b\n6,2\n7,two\n")]);
    for engine in ["interp", "c"] {
        let run = scratch.run(&["sim", "m.scade", "--root", "Main", "--inputs", "in.csv", "--engine", engine]);
        assert_eq!((run.status, run.stdout.as_str()), (1, "q[0],q[1]\n6,3\n"), "{}", run.stderr);
        assert!(run.stderr.contains("in.csv:3:3") && run.stderr.contains("column `b`"), "{}", run.stderr);
    }
}

#[test]
fn the_extension_of_the_output_chooses_a_dump() {
    let scratch = Scratch::with(&[("m.scade", DIVIDER), ("in.csv", "a,b\n6,2\n")]);
    let command = ["sim", "m.scade", "--root", "Main", "--inputs", "in.csv", "-o"];
    scratch.succeed(&[&command[..], &["out.VCD"]].concat());
    assert!(scratch.read("out.VCD").ends_with("#1\nb110 A\nb10 B\nb110 C\nb11 D\n#2\n"));
    for own in ["in.csv", "m.scade"] {
        assert_eq!(scratch.run(&[&command[..], &[own]].concat()).status, 2);
    }
    assert_eq!((scratch.read("in.csv").as_str(), scratch.read("m.scade").as_str()), ("a,b\n6,2\n", DIVIDER));
}

#[test]
fn no_output_replaces_a_member_of_the_project() {
    let scratch = Scratch::with(&[("m.scade", DIVIDER), ("s.sss", "SSM::cycle")]);
    scratch.succeed(&["convert", "m.scade", "-o", "p.etp"]);
    let member = scratch.read("m.xscade");
    for command in [["sim", "--cycles=1", "-o"], ["test", "s.sss", "--junit"]] {
        let run = scratch.run(&[command[0], "p.etp", "--root", "Main", command[1], command[2], "m.xscade"]);
        assert_eq!((run.status, &scratch.read("m.xscade")), (2, &member), "{}", run.stderr);
    }
}

#[test]
fn a_reader_that_stops_early_changes_no_verdict() {
    let scratch = Scratch::with(&[("m.scade", DIVIDER), ("wrong.sss", "SSM::check Main/q (7, 7)\nSSM::cycle")]);
    for (command, status) in [
        ("test wrong.sss --junit report.xml", 1),
        ("sim --cycles 3 --deny-faults", 1),
        ("sim --cycles 1000000000000", 0),
        ("gen -o c --validate", 1),
    ] {
        let (reader, closed) = std::io::pipe().unwrap();
        drop(reader);
        let mut run = scratch.command(&Vec::from_iter(command.split(' ').chain(["m.scade", "--root", "Main"])));
        run.env("CC", "no-such-compiler").stdout(closed.try_clone().unwrap()).stderr(closed);
        assert_eq!(run.status().unwrap().code(), Some(status), "{command}");
    }
    assert!(scratch.read("report.xml").contains(r#"failures="1""#));
}

#[test]
fn an_imported_operator_needs_the_users_c() {
    let c = "#include <stdint.h>\nint32_t Scale(int32_t x) { return 10 * x; }\n";
    let scratch = Scratch::with(&[("m.scade", IMPORTER), ("in.csv", "x\n1\n2\n"), ("my code/scale.c", c)]);
    let command = ["sim", "m.scade", "--root", "Main", "--inputs", "in.csv"];
    for (options, words) in [(&[][..], "--engine c"), (&["--engine", "c"], "--c-file")] {
        let run = scratch.run(&[&command[..], options].concat());
        assert!(run.status == 1 && run.stderr.contains(words), "{}", run.stderr);
    }
    let trace = scratch.succeed(&[&command[..], &["--engine", "c", "--c-file", "my code/scale.c"]].concat());
    assert_eq!(trace, "y\n10\n30\n");
}

#[test]
fn a_missing_compiler_is_named() {
    let scratch = Scratch::with(&[("m.scade", DIVIDER)]);
    let mut command = scratch.command(&["sim", "m.scade", "--root", "Main", "--cycles", "1", "--engine", "c"]);
    let output = command.env("CC", "no-such-compiler -m32").output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("there is no C compiler `no-such-compiler -m32`"));
}

#[test]
fn a_procedure_names_its_root_and_each_record_is_a_junit_case() {
    let record = |name: &str| {
        format!(r#"<Record name="{name}"><scenarios><Scenario persistAs="{name}.sss"/></scenarios></Record>"#)
    };
    let records = ["right", "wrong", "lost"].map(record).concat();
    let scratch = Scratch::with(&[
        ("m.scade", DIVIDER),
        ("all.stp", &format!(r#"<Procedure operator="Part"><testElements>{records}</testElements></Procedure>"#)),
        ("right.sss", "SSM::set Part/b 1\nSSM::check Part/q 0\nSSM::cycle"),
        ("wrong.sss", "SSM::set Part/b 1\nSSM::check Part/q 1\nSSM::cycle"),
    ]);
    let run = scratch.run(&["test", "m.scade", "all.stp", "--junit", "report.xml"]);
    assert!(run.status == 1 && run.stdout.ends_with("ERROR lost\n1 passed, 1 failed\n"), "{}", run.stdout);
    let report = scratch.read("report.xml");
    for words in [r#"tests="3" failures="1" errors="1""#, "wrong.sss:2: cycle 1: Part/q is 0, expected 1"] {
        assert!(report.contains(words), "{report}");
    }
}

#[test]
fn a_denied_fault_fails_its_run_in_every_report() {
    let scratch = Scratch::with(&[("m.scade", DIVIDER), ("s.sss", "SSM::check Part/q 0\nSSM::cycle")]);
    let command = ["test", "m.scade", "--root", "Part", "s.sss", "--junit", "report.xml"];
    assert!(scratch.succeed(&command).starts_with("ok "));
    assert!(scratch.read("report.xml").contains(r#"failures="0""#));
    let run = scratch.run(&[&command[..], &["--deny-faults"]].concat());
    let shown = "FAIL  s (1 cycles, 1 comparisons)\n  the run had a fault\n1 passed, 0 failed\n";
    assert_eq!((run.status, run.stdout.as_str()), (1, shown));
    let report = scratch.read("report.xml");
    assert!(report.contains(r#"failures="1""#) && report.contains("m.scade:2: cycle 1: division by zero"), "{report}");
}

#[test]
fn tests_show_each_warning_of_the_files_once() {
    let scratch = Scratch::with(&[("m.scade", DIVIDER), ("s.sss", "SSM::cycle")]);
    scratch.succeed(&["convert", "m.scade", "-o", "m.ron"]);
    let settings = r#"settings: (scenarios: [(operator: "Part", file: "s.sss")]), units:"#;
    scratch.write("m.ron", scratch.read("m.ron").replacen("units:", settings, 1));
    scratch.succeed(&["convert", "m.ron", "-o", "p.etp"]);
    scratch.write("m.xscade", scratch.read("m.xscade").replacen("<declarations>", "<Odd/><declarations>", 1));
    let record = r#"<Record name="r"><scenarios><Scenario persistAs="s.sss"/></scenarios></Record>"#;
    for root in ["Part", "Main"] {
        let procedure = format!(r#"<Procedure operator="{root}"><testElements>{record}</testElements></Procedure>"#);
        scratch.write(&format!("{root}.stp"), procedure);
    }
    for command in [&["test", "p.etp"][..], &["test", "p.etp", "Part.stp", "Main.stp"]] {
        let run = scratch.run(command);
        assert_eq!((run.status, run.stderr.matches("[W0003]").count()), (0, 1), "{}", run.stderr);
    }
}

#[test]
fn both_engines_tell_an_input_from_a_sensor_or_an_imported_constant_of_its_name() {
    let model = "
        sensor x: int32^2; const imported k: int32;
        function Sense() returns (y: int32) y = x[1] + k;
        package P function Main(x: int32^2; k: int32) returns (own, sensed: int32) own, sensed = (x[1] + k, Sense()); end;";
    let scratch = Scratch::with(&[
        ("m.scade", model),
        ("plain.scade", &model.replace("imported k: int32", "k: int32 = 100").replace("k: int32)", "j: int32)")),
        ("k.c", "#include <stdint.h>\nconst int32_t k = 100;\n"),
        ("c.csv", "x[1],Main/x[1],Main/k\n5,7,20\n"),
        ("interp.csv", "x[1],Main/x[1],Main/k,k\n5,7,20,100\n"),
    ]);
    for command in ["--inputs interp.csv", "--inputs c.csv --engine c --c-file k.c"] {
        let command = Vec::from_iter("sim m.scade --root P::Main".split(' ').chain(command.split(' ')));
        assert_eq!(scratch.succeed(&command), "own,sensed\n27,105\n");
    }
    scratch.succeed(&["gen", "plain.scade", "--root", "P::Main", "-o", "c", "--validate"]);
}
