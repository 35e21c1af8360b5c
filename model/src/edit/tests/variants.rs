use super::*;

const PAD: &str = "
type Event = variant {Idle, Key(int32), Move(int32, int32)};
const START: Event = Key(1);
node Main(e: Event; x: int32) returns (y, z: int32; o: Event)
let
  o = Move(x, x);
  y = (case e of | Key(k): k + x | _: x);
  activate when e match
  | Move(dx, dy) on c: z = dx + dy + (x when c);
  | Idle: z = 0;
  returns z;
tel
node TextMain(e: Event) returns (y: int32) y = (case e of | Key(k): k | Move(_, _): 1 | Idle: 0);";

#[test]
fn renaming_a_constructor_updates_expressions_and_patterns() {
    let mut bench = Bench::new(PAD);
    let event = bench.named("Event");
    bench.set(event, Field::Type, "variant {Idle, Digit(int32), Move(int32, int32)}");
    bench.assert_has(&["Event = Digit(1)", "| Digit(k): k + x", "| Digit(k): k | Move"]);
    bench.set(event, Field::Type, "variant {Rest, Digit(int32), Move(int32, int32)}");
    bench.assert_has(&["| Rest: ", "| Rest: 0"]);
}

#[test]
fn renaming_a_bound_name_or_a_clock_updates_the_branch() {
    let mut bench = Bench::new(PAD);
    let branch = bench.showing(Field::Value, "Move(dx, dy) on c");
    bench.set(branch, Field::Value, "Move(across, dy) on moved");
    bench.assert_has(&["Move(across, dy) on moved", "across + dy + x when moved"]);
}

#[test]
fn a_bound_name_is_not_a_use_of_what_it_hides() {
    let mut bench = Bench::new(
        "type E = variant {A(int32), B};
        node N(e: E; k: int32) returns (y: int32) y = (case e of | A(k): k | B: k);",
    );
    bench.rename("k", "other");
    bench.assert_has(&["| A(k): k | B: other"]);
}

#[test]
fn a_name_cannot_be_renamed_into_the_reach_of_a_pattern() {
    let mut bench = Bench::new(PAD);
    bench.refusal(Edit::SetText { id: bench.named("x"), field: Field::Name, text: "dx".into() });
}

#[test]
fn a_constructor_block_has_a_pin_for_each_argument() {
    let mut bench = Bench::new(PAD);
    let (event, block) = (bench.named("Event"), bench.block("Move(_, _)"));
    bench.set(event, Field::Type, "variant {Idle, Key(int32), Move(int32, int32, int32)}");
    assert_eq!(bench.block("Move(_, _, _)"), block);
}
