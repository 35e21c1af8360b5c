use syncline_model::Sources;
use syncline_model::diagnostic::Locator;

use super::*;
use crate::scenario::{Script, Test, write_junit};

const MODEL: &str = "
    package Oven
      type Mode = enum {Off, T};
      sensor room: float64;
      node Main(order: {mode: Mode, power: float64}; label: char^3) returns (heat: float64; echo: {mode: Mode, label: char^3})
      let
        heat = fby(heat; 1; room) + (if order.mode = T then order.power else 0.0);
        echo = {mode: order.mode, label: label};
      tel
    end;";

/// Runs the files whose names do not hold a `/`, and gives a line for each test.
fn test(files: &[(&str, &str)]) -> Vec<String> {
    let (folder, mut sources) = (tempfile::tempdir().unwrap(), Sources::default());
    for (name, text) in files {
        std::fs::create_dir_all(folder.path().join(name).parent().unwrap()).unwrap();
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let paths: Vec<_> = files.iter().filter(|it| !it.0.contains('/')).map(|it| folder.path().join(it.0)).collect();
    let plan = Plan::new(instantiate(&parse(&[MODEL]), "Oven::Main")).unwrap();
    let mut lines = Vec::new();
    for test in Test::gather(&paths, &mut sources).unwrap() {
        let result = Script::read(&plan, &test, &mut sources).map(|script| script.run(&plan, &mut |_| true));
        let at = |place| format!("{}:{}", sources.locate(place).line, sources.locate(place).column);
        lines.push(match &result {
            Err(errors) => format!("{} {}", at(errors[0].primary.place), errors[0].message),
            Ok(outcome) => {
                let failures: String = outcome.failures.iter().map(|it| format!("; {} {it}", at(it.place))).collect();
                format!("{}: {} passed{failures}", test.name, outcome.passed)
            }
        });
    }
    lines
}

#[test]
fn checks_are_armed_before_their_cycle() {
    let aliases =
        "SSM::alias heat Oven::Main/heat\nSSM::alias order Main/order\nSSM::alias_value full {(Oven::T, 2.)}\n";
    let steps = "# comment\nSSM::set Oven::room 20\nSSM::set order full\nSSM::check heat 22.0\nSSM::cycle 2\n\
                 SSM::set {order.power} = 0.25\nSSM::check heat \\\n 24.3 sustain=3 real= 0.25\nSSM::cycle 4\n\
                 SSM::set order (Oven::Off, )\nSSM::set Main/label {\"a b\"}\n\
                 SSM::check Main/echo {label : ('a', ' ', ?)} sustain=forever\nSSM::cycle 2\nSSM::uncheck Main/echo\n\
                 SSM::set_tolerance path=heat real=1%\nSSM::check heat 25.2\nSSM::check Main/echo (Off, (?, ?, 'c'))\nSSM::cycle";
    assert_eq!(
        test(&[("init.sss", aliases), ("steps.SSS", steps)]),
        ["steps: 6 passed; 8:2 cycle 5: heat is 24.75, expected 24.3 within 0.25; \
          17:22 cycle 9: Main/echo.label[2] is 98, expected 99"]
    );
}

#[test]
fn both_table_formats_say_the_same() {
    let by_rows = "#$CsvFormat=0;;\n*SCRIPT*;Oven::Main/order;Oven::Main/heat\n;(T, 1.0);1,0\nRepeat 2;(, 0.5);?\n\
                   Tol;;0.3\n;(Off,);2.25\nLast;;\n;;\n";
    let by_columns = "#$CsvFormat=1\n;*SCRIPT*;;Repeat 2;Tol;;Last\n# Inputs\nOven::Main/order;;(T, 1.0);(, 0.5);;(Off,)\n\
                      Oven::Main/heat;;1.0;?;0.3;2.25\n";
    assert_eq!(test(&[("t.csv", by_rows)]), ["t: 3 passed"]);
    assert_eq!(test(&[("t.csv", by_columns)]), ["t: 3 passed"]);
}

#[test]
fn each_record_of_a_procedure_starts_afresh() {
    let record = |name: &str| {
        format!(
            r#"<Record name="{name}"><scenarios><Scenario persistAs="cases\{name}.sss"/></scenarios>
               <inits><Scenario persistAs=".\CASES\On.sss"/></inits></Record>"#
        )
    };
    let procedure = format!(
        r#"<Procedure operator="Oven::Main"><testElements>{}<Folder name="a &amp; b"><testElements>{}</testElements>
           </Folder></testElements></Procedure>"#,
        record("one"),
        record("two")
    );
    let check = "SSM::check Main/heat 3\nSSM::cycle";
    let files = [
        ("p.stp", &*procedure),
        ("cases/on.sss", "SSM::set Main/order (T, 3)"),
        ("cases/one.sss", check),
        ("cases/two.sss", check),
    ];
    assert_eq!(test(&files), ["one: 1 passed", "a & b/two: 1 passed"]);
}

#[test]
fn a_bad_scenario_is_refused_at_its_line_and_column() {
    for (text, start) in [
        ("\nsource other.sss", "2:1 the command `source` is not supported"),
        ("SSM::set Main/heat 1", "1:10 `Main/heat` is not an input"),
        ("SSM::set Other/order 1", "1:10 the path starts at `Other`"),
        ("SSM::set Main/order (T, hot)", "1:25 `hot` is not a number"),
        ("SSM::set Main/order (T)", "1:23 too few values"),
        ("SSM::set Main/order (Fridge::T, 1)", "1:22 `Fridge::T` is not a value"),
        ("SSM::check Main/heat 1 hold=2", "1:24 the options here"),
        ("SSM::check Main/heat {in [1, 2]}", "1:23 ranges and predicates"),
        ("SSM::alias_value a a\nSSM::check Main/heat a", "2:22 the value `a` is defined by itself"),
        ("# nothing", "0:0 this scenario runs no cycle"),
        ("SSM::cycle many", "1:12 `many` is not a number of cycles"),
    ] {
        let found = test(&[("bad.sss", text)]).remove(0);
        assert!(found.starts_with(start), "{found}");
    }
    assert!(test(&[("bad.csv", "order.power\n1")])[0].contains("starts with `#$CsvFormat=0`"));
}

#[test]
fn junit_keeps_names_as_text() {
    let test = Test { name: "a<b\u{1}".into(), operator: Some("P::Main".into()), files: Vec::new() };
    let xml = write_junit(&[(test, Ok(Default::default()))], false, &Sources::default());
    assert!(xml.contains("<testcase classname=\"P::Main\" name=\"a&lt;b\u{fffd}\" assertions=\"0\">"), "{xml}");
}
