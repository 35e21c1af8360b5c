//! Wires, whose types are inferred. In text, `x: ?` declares one.

use syncline_model::{Place, syntax};

use super::{checked, error, rules};
use crate::Checked;

rules! {
    a_type_flows_along_wires_in_any_order: "
        function F(p: {x: int8^2}) returns (y: bool) var a, b, c: ?; let
            c = b[1] + 1;
            y = c; -- E0301
            b = a.x;
            a = p;
        tel";
    a_mismatch_shows_where_the_wires_meet: "
        function F(i: int8; f: float32) returns () var a, b, c: ?; let
            c = a + b; -- E0301
            a = i;
            b = f;
        tel";
    a_shape_may_come_round_a_loop: "
        node F(x: int8) returns (y: int8^3; z: {n: int8}) var old, kept, new, before, next: ?; let
            old = pre y2; kept = old[0 .. 1]; new = [x] @ kept; y2 = 0^3 -> new; y = y2;
            before = pre z2; next = before.n + x; z2 = {n: 0 -> next}; z = z2;
        tel".replace("next: ?", "next, y2, z2: ?");
    a_wire_does_not_hold_itself: "
        node F() returns () var a: ?; let a = [pre a]; tel -- E0318";
    a_loop_of_wires_needs_a_type: "
        node F() returns () var a: ?; let a = pre a; tel -- E0305";
    an_open_pin_is_one_fault: "
        function F() returns (y: bool) var a, b: ?; let a = 1; y = b > a;
            b = _ + 2; tel -- E0218";
}

fn pin_of(checked: &Checked, name: &str) -> Place {
    let operator = checked.program.operators.last().unwrap();
    let targets = operator.body().statements.iter().flat_map(|statement| match &statement.kind {
        crate::typed::StatementKind::Equation { targets, .. } => &targets[..],
        _ => &[],
    });
    targets.into_iter().find(|target| target.variable.is_some_and(|id| operator[id].name == name)).unwrap().place
}

#[test]
fn a_wire_has_its_type_even_beside_an_error() {
    let checked = checked(
        "package Geo type Fix = {x: int8}; end;
         function F<<n>>(p: Geo::Fix; v: 'T^n) returns (y: bool) var a, b, c: ?; let a = p^2; b = v @ v; c = _; y = a; tel",
    );
    assert!(checked.has_errors());
    let text = |name| checked.wire(pin_of(&checked, name)).map(|wire| wire.text);
    assert_eq!(["a", "b", "c"].map(text), [Some("Geo::Fix^2".to_owned()), Some("'T^(n + n)".to_owned()), None]);
    let mut written: Vec<_> = checked.wire_types().values().map(|ty| syntax::display(ty).replace(' ', "")).collect();
    written.sort();
    assert_eq!(written, ["'T^(n+n)", "Geo::Fix^2"]);
}

#[test]
fn a_wire_has_its_clock() {
    let checked = checked(
        "function F(clock c: bool; x: int8) returns (y: int8) var a: ?; let a = x when not c; y = merge(c; 0; a); tel",
    );
    assert_eq!(checked.wire(pin_of(&checked, "a")).unwrap().clock.as_deref(), Some("not c"));
}

#[test]
fn a_message_does_not_name_a_wire() {
    let error = error("function F(x: int8) returns (y: bool) var _L17: ?; let _L17 = x; y = true when _L17; tel");
    assert!(!format!("{error:?}").contains("_L17"), "{error:?}");
}
