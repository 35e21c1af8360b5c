//! The C of a model with rates, and the table beside it.

use serde_json::json;

use super::{prelude, scade};

#[test]
fn the_table_has_each_task_with_its_times() {
    let model = prelude(
        "imported node sense(raw: real) returns (clean: real) wcet 2;
        imported node plan(clean: real) returns (order: real) wcet 12;
        imported node log(order: real) returns (done: bool);
        sensor raw wcet 1; actuator motor wcet 3;
        node twice(x) returns (y) let y = sense(sense(x)); tel
        node main(raw: real rate(20, 0)) returns (motor: real due 25; done)
        var order;
        let order = plan(twice(raw) /^ 3); motor = order *^ 2 ~> 5; done = log(order); tel",
    );
    let mut table = model.table();
    let task = |name, kind, period, offset, deadline: Option<u64>, wcet: Option<u64>| json!({"name": name, "kind": kind, "period": period, "offset": offset, "deadline": deadline, "wcet": wcet, "views": []});
    let tasks = [
        task("raw", "input", 20, 0, None, Some(1)),
        task("twice", "call", 20, 0, None, Some(4)),
        task("plan", "call", 60, 0, None, Some(12)),
        task("log", "call", 60, 0, None, None),
        task("motor", "output", 30, 5, Some(25), Some(3)),
        task("done", "output", 60, 0, None, None),
    ];
    assert_eq!(table["tasks"].take(), json!(tasks));
    assert_eq!(
        [&table["version"], &table["root"], &table["base_tick"], &table["hyperperiod"]],
        [&json!(1), &json!("main"), &json!(5), &json!(60)]
    );
    assert!((table["utilisation"].as_f64().unwrap() - 0.55).abs() < 1e-12);
    assert_eq!(table["variables"][3], json!({"name": "order", "period": 60, "offset": 0, "views": []}));
}

#[test]
fn only_the_heaviest_mode_counts_toward_the_utilisation() {
    let model = prelude(
        "imported node light(x: int) returns (y: int) wcet 1;
        imported node heavy(x: int) returns (y: int) wcet 5;
        node main(x: int rate(10, 0); go: bool rate(10, 0)) returns (y; z)
        let
          z = light(x);
          automaton | A -> unless go then B; y = light(x); | B -> y = heavy(x); end
        tel",
    );
    assert!((model.table()["utilisation"].as_f64().unwrap() - 0.6).abs() < 1e-12);
}

#[test]
fn the_table_goes_when_the_rates_do() {
    let model = scade("node main(x: int32 rate(10, 0)) returns (y: int32) y = x;");
    assert!(model.table()["utilisation"].is_null());
    model.scratch.write(model.file, "function main(x: int32) returns (y: int32) y = x;");
    model.scratch.succeed(&["gen", model.file, "--root", "main", "-o", "c"]);
    assert!(!model.scratch.path("c/syncline_rates.json").exists());
}

/// Each imported function tells how often it has been called.
#[test]
fn a_slow_task_is_not_called_between_its_ticks_nor_outside_its_mode() {
    let model = prelude(
        "imported node slow(x: int) returns (calls: int);
        imported node moded(x: int) returns (calls: int);
        node main(x: int rate(10, 0); go: bool rate(10, 0)) returns (a; b)
        let
          a = slow(x /^ 3) *^ 3;
          automaton | Off -> unless go then On; b = 0; | On -> b = moded(x /^ 2); end
        tel",
    );
    let counter = |name| format!("int32_t {name}(int32_t x) {{ static int32_t calls; (void)x; return ++calls; }}\n");
    model.scratch.write("tasks.c", format!("#include <stdint.h>\n{}{}", counter("slow"), counter("moded")));
    model.scratch.write("in.csv", "go\nfalse\nfalse\nfalse\ntrue\n");
    let arguments = ["sim", model.file, "--engine", "c", "--c-file", "tasks.c", "--inputs", "in.csv", "--cycles", "7"];
    assert_eq!(super::columns(&model.scratch.succeed(&arguments)), ["a 1 1 1 2 2 2 3", "b 0 - 0 - 1 - 2"]);
}

/// The bytes of state that `gen` reports, in arrays of 8000, for a flow that is computed and consumed around `change`.
fn arrays_kept(change: &str) -> u64 {
    let model = scade(&format!(
        "function imported Make(x: int32) returns (y: float64^1000);
        function imported Use(y: float64^1000) returns (z: int32);
        node main(x: int32 rate(12, 0)) returns (z: int32) z = Use(Make(x) {change});"
    ));
    let summary = model.scratch.succeed(&["gen", model.file, "--root", "main", "-o", "c"]);
    let number_before =
        |words: &str| Some(summary.split_once(words)?.0.rsplit([' ', '(']).next()?.parse::<u64>().unwrap());
    (number_before(" bytes of state").unwrap() - number_before(" of them temporaries").unwrap_or(0)) / 8000
}

#[test]
fn a_buffer_holds_no_more_values_than_are_on_their_way() {
    for (change, count) in
        [("/^ 4", 0), ("*^ 4", 1), ("~> 0", 0), ("~> 5", 1), ("~> 12", 1), ("~> 13", 2), ("~> 60", 5)]
    {
        assert_eq!(arrays_kept(change), count, "for {change}");
    }
}

#[test]
fn a_flow_of_an_imported_type_changes_rate_with_nothing_more_from_the_user() {
    let model = prelude(
        "imported node pack(x: int) returns (frame: Frame);
        imported node unpack(frame: Frame) returns (x: int);
        node main(x: int rate(20, 0)) returns (y) let y = unpack(pack(x) *^ 2 ~> 10); tel",
    );
    model.scratch.write("imported_types.h", "typedef struct { int low, high; } Frame;\n");
    let source = "#include <stdint.h>\n#include \"imported_types.h\"
        void pack(int32_t x, Frame *frame) { frame->low = x; frame->high = 2 * x; }
        int32_t unpack(const Frame *frame) { return frame->high; }\n";
    model.scratch.write("frames.c", source);
    model.scratch.write("in.csv", "x\n1\n-\n2\n-\n");
    let trace =
        model.scratch.succeed(&["sim", model.file, "--engine", "c", "--c-file", "frames.c", "--inputs", "in.csv"]);
    assert_eq!(super::columns(&trace), ["y - 2 2 4"]);
}

#[test]
fn the_sample_agrees_in_both_engines_under_both_interfaces() {
    let sample = concat!(env!("CARGO_MANIFEST_DIR"), "/samples/flight-control/flight-control.ron");
    for api in ["native", "kcg"] {
        let output =
            crate::support::Scratch::with(&[]).succeed(&["gen", sample, "-o", "c", "--api", api, "--validate"]);
        assert!(output.contains("agree on 1000 cycles") && output.contains("overlaps"), "{output}");
    }
}
