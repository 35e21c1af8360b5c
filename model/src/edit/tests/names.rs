use super::*;

const PLANT: &str = "
package Kit
  type Mode = enum {Off, On}; Pair = {low: int32, high: int32};
  const Size: int32 = 2;
  function Twice(v: int32) returns (w: int32) w = v * Size;
end;
package Plant
  open Kit;
  node Main(m: Mode; p: Kit::Pair; Size: int32) returns (y: int32^Kit::Size)
    y = (case m of | Off: Twice(p.low) | Kit::On: Size)^Kit::Size;
  node TextMain(x: int32; m: Mode) returns (y: int32 last = 0)
  var a, b: Pair;
  let y = Kit::Twice(x) + last 'y + a.low + (case m of | Off: Size | _: 1); tel
end;";

#[test]
fn renaming_a_global_updates_drawn_and_textual_uses() {
    let mut bench = Bench::new(PLANT);
    bench.model.settings.root = Some("Kit::Twice".into());
    for (old, new) in [("Twice", "Double"), ("Size", "Count"), ("Pair", "Range"), ("Kit", "Tools")] {
        bench.rename(old, new);
    }
    bench.assert_has(&["v * Count", "open Tools;", "p: Tools::Range", "int32^Tools::Count", "Off: Double(p.low)"]);
    bench.assert_has(&["Tools::On: Size", "a, b: Range", "y = Tools::Double(x)", "Off: Count"]);
    assert_eq!(bench.model.settings.root, Some("Tools::Double".into()));
}

#[test]
fn a_name_that_would_be_captured_is_qualified() {
    let mut bench = Bench::new(PLANT);
    bench.rename("Size", "x");
    bench.assert_has(&["Twice(x) + last 'y + a.low + (case m of | Off: Kit::x"]);
    let mut bench = Bench::new("const K: bool = true; node N(x: bool) returns (y: bool) y = x and K;");
    let refusal = bench.refusal(Edit::SetText { id: bench.named("K"), field: Field::Name, text: "x".into() });
    assert_eq!(refusal, "`N` uses `x`, which another name would hide there");
}

#[test]
fn moving_a_declaration_keeps_every_meaning() {
    let mut bench = Bench::new(PLANT);
    bench.apply(Edit::MoveDeclaration { id: bench.named("Twice"), package: None });
    bench.apply(Edit::MoveDeclaration { id: bench.named("Mode"), package: Some(bench.named("Plant")) });
    bench.assert_has(&["w = v * Kit::Size", "y = Twice(x)", "Plant::On: Size"]);
    let package = Some(bench.named("Kit"));
    bench.refusal(Edit::MoveDeclaration { id: bench.named("Kit"), package });
}

#[test]
fn renaming_an_enumerator_or_a_field_updates_its_uses() {
    let mut bench = Bench::new(PLANT);
    bench.set(bench.named("Mode"), Field::Type, "enum {Idle, On}");
    bench.set(bench.named("Pair"), Field::Type, "{least: int32, high: int32}");
    bench.assert_has(&["Idle: Twice(p.least)", "a.least + (case m of | Idle"]);
}

#[test]
fn a_textual_body_keeps_its_layout() {
    let mut bench = Bench::new("node TextN(x: bool) returns (y: bool) y = x;");
    let id = bench.named("TextN");
    bench.set(id, Field::Body, "let y =  last   'y /* y */ or (y); z = ; tel");
    bench.rename("y", "out");
    assert_eq!(text_of(bench.element(id), Field::Body).unwrap(), "let out =  last   'out /* y */ or (out); z = ; tel");
}

#[test]
fn renaming_a_variable_follows_scopes() {
    let body = "(c: bool) returns (y: bool) sig s; let automaton initial state A
        unless if c restart A; var c: bool; let c = 's; y = c; tel until if c do {emit 's} restart A; returns y; tel";
    for name in ["N", "TextN"] {
        let mut bench = Bench::new(&format!("node {name}{body}"));
        bench.rename("c", "go");
        bench.rename("y", "z");
        bench.assert_has(&["(go: bool)", "unless if go restart", "z = c;", "until if c do", "returns z;"]);
        for taken in ["go", "c", "s", "if", "2x", ""] {
            bench.refusal(Edit::SetText { id: bench.named("z"), field: Field::Name, text: taken.into() });
        }
    }
}

#[test]
fn uses_and_definitions_lead_to_each_other() {
    let bench = Bench::new(PLANT);
    let (twice, call) = (bench.named("Twice"), bench.block("Twice(_)"));
    assert_eq!(uses_of(&bench.model, twice), [call, bench.named("TextMain")]);
    assert_eq!(definition_of(&bench.model, call), Some(twice.into()));
    assert_eq!(definition_of(&bench.model, bench.block("v")), Some(bench.named("v").into()));
    assert_eq!(uses_of(&bench.model, bench.named("w")), [bench.block("w")]);
    let unknown = undeclared(&bench.model, twice, "t = v + Size + u + _");
    assert_eq!(unknown, [("t".into(), true), ("u".into(), false)]);
}

#[test]
fn a_model_grows_from_nothing() {
    let mut bench = Bench { model: Model::default(), ids: IdSource::seeded("empty") };
    let package = bench.apply(Edit::AddDeclaration { package: None, kind: NewDeclaration::Package }).pop();
    for kind in [NewDeclaration::Constant, NewDeclaration::Constant, NewDeclaration::Operator] {
        bench.apply(Edit::AddDeclaration { package, kind });
    }
    bench.apply(Edit::AddVariable {
        owner: bench.named("Operator1"),
        role: VariableRole::Output,
        name: None,
        ty: "int32".into(),
    });
    bench.insert("Operator1", "output1 = 0 -> pre output1 + Constant2");
    bench.assert_has(&["node Operator1() returns (output1: int32) let output1 = 0 -> pre output1 + Constant2; tel"]);
}

#[test]
fn a_library_is_read_only() {
    let mut bench = Bench::new(PLANT);
    let units = std::mem::take(&mut bench.model.units);
    bench.model.libraries.push(Arc::new(Library { name: "kit".into(), bundled: false, units }));
    assert!(bench.refusal(Edit::Delete(vec![bench.named("Twice")])).contains("library"));
}

#[test]
fn the_members_of_two_packages_of_one_name_have_their_own_ids() {
    let bench = Bench::new(&"package P function TextF(x: bool) returns (y: bool) y = x; end;".repeat(2));
    let ids: Vec<_> = bench.model.operators().map(|entry| entry.operator.definition.tag.id).collect();
    assert!(matches!(ids[..], [first, second] if first != second));
}
