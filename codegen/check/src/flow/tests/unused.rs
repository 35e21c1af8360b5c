use super::expect_with;

fn expect(text: &str) {
    expect_with(text, |code| code.starts_with('E') || code.starts_with("W028"));
}

#[test]
fn unused_inputs_and_locals_but_no_wires_or_probes() {
    expect(
        "group G = (int32, int32);
         node F(x: int32; _meant: bool; clock h: bool; past: int32 last = 0;
           g: G; --! W0281
           spare: bool) returns (y: int32 when h) --! W0281
         var probe seen: int32; w1: int32;
           idle: int32; --! W0281
         let seen = x; w1 = x; idle = x; y = (last 'past) when h; tel",
    );
}

#[test]
fn a_local_that_names_a_wire_is_used_where_the_wire_is() {
    expect(
        "function F(x: int32) returns (y: int32)
         var w1, w2, label: int32;
           end_of_line: int32; --! W0281
         let w1 = x + 1; label = w1; y = w1; w2 = x; end_of_line = w2; tel",
    );
}

#[test]
fn signals_are_emitted_and_read() {
    expect(
        "function F() returns (y: bool)
         sig both,
           emitted, --! W0282
           read, --! W0282
           neither; --! W0282
         let emit ('both, 'emitted); y = 'both or 'read; tel",
    );
}

#[test]
fn states_are_reached_through_forks_and_synchro() {
    expect(
        "node F(c: bool) returns (y: int32 default = 0)
           automaton
             initial state A unless if c if c restart B else restart C end; y = 1;
             state B until synchro restart D;
             state C state D
             state E until if c restart G; --! W0283
             state G --! W0283
           returns y;",
    );
}

#[test]
fn blocks_define_something_and_synchro_can_fire() {
    expect(
        "node F() returns (y: int32)
           automaton initial state A
             let
               y = 1;
               automaton initial state P returns ..; --! W0284
             tel
             until synchro restart A; --! W0285
           returns y;",
    );
}
