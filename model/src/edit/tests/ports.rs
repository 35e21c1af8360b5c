use super::*;

const CALLS: &str = "
function Op(a, b: int32) returns (p, q: int32) p, q = (a, b);
node Main(c: bool; x, y: int32; v: int32^2) returns (r, s, t, u: int32; m, n: int32^2)
let
  r, s = Op(x, y);
  t, u = (activate Op every c default (1, 2))(x, 3);
  m, n = (mapi Op <<2>>)(v);
tel
node TextMain(x, y: int32) returns (r, s: int32) r, s = Op(x, y);";

#[test]
fn calls_keep_their_wires_when_ports_are_reordered() {
    let mut bench = Bench::new(CALLS);
    bench.apply(Edit::MoveVariable { id: bench.named("q"), role: VariableRole::Output, index: 0 });
    bench.apply(Edit::MoveVariable { id: bench.named("a"), role: VariableRole::Input, index: 9 });
    bench.assert_has(&["u, t = (activate Op every c default (2, 1))(3, x);", "n, m = (mapi Op <<2>>)(_);"]);
    assert_eq!(bench.text().matches("s, r = Op(y, x);").count(), 2);
}

#[test]
fn calls_gain_and_lose_pins_with_the_ports() {
    let mut bench = Bench::new(CALLS);
    let owner = bench.named("Op");
    bench.apply(Edit::AddVariable { owner, role: VariableRole::Input, name: Some("k".into()), ty: "bool".into() });
    bench.assert_has(&["r, s = Op(x, y, _);", "(mapi Op <<2>>)(v, _)"]);
    bench.apply(Edit::Delete(vec![bench.named("b"), bench.named("p")]));
    bench.assert_has(&["s = Op(x, _);", "r = _;", "u = (activate Op every c default 2)(x, _)"]);
    bench.set(owner, Field::Sizes, "N");
    bench.assert_has(&["s = (Op <<_>>)(x, _);"]);
}

#[test]
fn make_and_flatten_follow_the_fields() {
    let text =
        "type T = {f: bool, g: bool}; node N(x, y: bool) returns (r, s: bool) r, s = (flatten T)((make T)(x, y));";
    let mut bench = Bench::new(text);
    bench.set(bench.named("T"), Field::Type, "{g: bool, h: bool, f: bool}");
    bench.assert_has(&["s, _, r = (flatten T)((make T)(y, _, x));"]);
}

#[test]
fn each_field_reads_back_what_was_set() {
    let mut bench = Bench::new("group G = (bool); type imported I; node N<<n>>(x: bool^n) returns (y: bool) let tel");
    for (name, field, text) in [
        ("y", Field::Type, "int32^"),
        ("y", Field::Last, "-1"),
        ("y", Field::Default, "1 +"),
        ("y", Field::Clock, "(x match A)"),
        ("y", Field::Comment, "Why."),
        ("G", Field::Type, "{a: bool, b: bool}, int8"),
        ("I", Field::Constraints, "float"),
        ("N", Field::Constraints, "'T numeric, 'U signed"),
        ("N", Field::Specializes, "Kit::Op"),
        ("N", Field::Sizes, "size"),
    ] {
        bench.set(bench.named(name), field, text);
        assert_eq!(text_of(bench.element(bench.named(name)), field).unwrap(), text);
    }
    bench.assert_has(&["x: bool^size"]);
}

#[test]
fn constants_and_inputs_follow_the_fields_too() {
    let mut bench = Bench::new(
        "type T = {f: int8, g: int8}; const K: T = (make T)(1, 2);
         node N(x: T last = (make T)(3, 4)) returns (y: T last = (make T)(5, 6)) y = x;",
    );
    bench.set(bench.named("T"), Field::Type, "{g: int8, f: int8}");
    bench.assert_has(&["(make T)(2, 1)", "(make T)(4, 3)", "(make T)(6, 5)"]);
}

#[test]
fn an_order_that_a_call_cannot_follow_is_refused() {
    let bodies = [
        ("a, b = (0, 0) -> pre (flatten T)(x);", true),
        ("a, b = Pair((flatten T)(x));", true),
        ("a = (make T)(Pair(1, 2)).f; b = 0;", true),
        ("a, b = (flatten T)((make T)(1, 2));", false),
    ];
    for (body, is_refused) in bodies {
        let mut bench = Bench::new(
            "type T = {f: int8, g: int8}; function Pair(p, q: int8) returns (r, s: int8) r, s = (p, q);
             node N(x: T) returns (a, b: int8) a, b = (0, 0);",
        );
        let operator = bench.named("N");
        apply(&mut bench.model, Edit::ToText(operator), &mut bench.ids).unwrap();
        bench.set(operator, Field::Body, &format!("let {body} tel"));
        let edit = Edit::SetText { id: bench.named("T"), field: Field::Type, text: "{g: int8, f: int8}".into() };
        assert_eq!(apply(&mut bench.model, edit, &mut bench.ids).is_err(), is_refused, "{body}");
    }
}
