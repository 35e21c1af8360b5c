use std::sync::Arc;

use super::*;
use crate::graph::{BlockKind, Catalog, EquationRole, Model, Scope, Tag, Unit, UnitContent};
use crate::{ElementId, FileId, Place, ast, syntax};

fn parse(text: &str) -> ast::File {
    let (file, diagnostics) = syntax::parse_file(text, FileId::fresh());
    assert_eq!(diagnostics, [], "{text}");
    file
}

fn text_unit(text: &str) -> Unit {
    let parsed = Arc::new(parse(text));
    let (tag, dialect) = (Tag::new(ElementId(1)), parsed.dialect);
    let content = UnitContent::Text { source: FileId::fresh(), parsed };
    Unit { tag, path: "model.scade".into(), dialect, content, notes: Vec::new() }
}

fn drawn(text: &str) -> Model {
    let mut model = Model { units: vec![text_unit(text)], ..Model::default() };
    let catalog = Catalog::new(&model);
    open_text_unit(&mut model.units[0], &catalog, Style::Blocks);
    model
}

fn exported(model: &Model) -> String {
    export_text(&to_core(model), &Catalog::new(model), Libraries::Include)
}

fn last_body(model: &Model) -> &Scope {
    model.operators().last().and_then(|entry| entry.operator.definition.graph()).unwrap()
}

#[track_caller]
fn assert_folds_to(text: &str, expected: &str) {
    assert_eq!(exported(&drawn(text)), syntax::print_file(&parse(expected)));
}

#[track_caller]
fn assert_comes_back(text: &str) {
    assert_folds_to(text, text);
}

#[test]
fn a_counter_is_drawn_with_a_feedback_wire() {
    let model = drawn("node N(x: int32) returns (y: int32) y = 0 -> pre y + x;");
    let graph = &last_body(&model).graph;
    let titles: Vec<_> = graph.node_weights().map(|block| block.title()).collect();
    assert_eq!(titles, ["the `pre` block", "the `+` block", "the `->` block", "the write to y", "the read of x"]);
    assert_eq!(graph.edge_count(), 5);
    assert!(petgraph::algo::is_cyclic_directed(graph));
}

#[test]
fn expressions_come_back_as_they_were_written() {
    assert_comes_back("node N(x: int32) returns (y: int32) let y = 0 -> pre y + x; tel");
    assert_comes_back(
        "function Two(a: int32) returns (p, q: int32) let p = a; q = -a; tel
         node N(c: bool; x: int32; t: int32^3) returns (y, z, w: int32)
         let
           -- both at once
           y, z = Two(if c then x * 2 else (t.[x] default 0));
           w = fby((case x of | 1: y | _: (t with [x] = 4)[0]); 2; 7);
         tel",
    );
}

#[test]
fn automata_and_blocks_come_back_as_they_were_written() {
    assert_comes_back(
        "node N(c: bool; x: int32) returns (y: int32 last = 0; z: int32)
         sig s;
         let
           automaton M
             initial state A
               unless if c do { emit 's } if x > 0 restart B else resume A end;
               let y = last 'y + 1; tel
             final state B
               let emit 's if x > 3; tel
               until if 's resume A;
           returns ..;
           activate if c then let z = x; tel else let z = 1; tel returns z;
         tel",
    );
}

#[test]
fn a_call_with_several_results_feeds_several_pins() {
    let model = drawn(
        "function Two(a: int32) returns (p, q: int32) let p = a; q = a; tel
         function Sum(a, b, c: int32) returns (s: int32) s = a + b + c;
         function N(x: int32) returns (y: int32) y = Sum(Two(x), 3);",
    );
    let graph = &last_body(&model).graph;
    let sum = graph.node_indices().find(|&index| graph[index].title() == "the call to Sum").unwrap();
    let mut wires: Vec<_> = graph
        .edges_directed(sum, petgraph::Incoming)
        .map(|wire| (wire.weight().from_pin, wire.weight().to_pin))
        .collect();
    wires.sort();
    assert_eq!(wires, [(0, 0), (1, 1)]);
    assert_eq!(graph[sum].input_pins().len(), 3);
}

#[test]
fn an_equation_of_a_group_stays_text() {
    let text = "group G = (int32, bool); function N(x: int32) returns (g: G) let g = (x, true); tel";
    let model = drawn(text);
    let blocks: Vec<_> = last_body(&model).graph.node_weights().collect();
    assert!(
        matches!(blocks[..], [block] if matches!(&block.kind, BlockKind::Equation(it) if it.role() == EquationRole::Text))
    );
    assert_comes_back(text);
}

#[test]
fn wires_of_printed_diagrams_are_folded() {
    assert_folds_to(
        "node N(x: int32) returns (y: int32) var _L1, _L2, _L3: int32;
         let _L1 = x; _L2 = _L1 #1 + _L3; _L3 = #2 fby(_L2; 1; 0); y = _L2; tel",
        "node N(x: int32) returns (y: int32) let y = x + fby(y; 1; 0); tel",
    );
}

#[test]
fn a_wire_that_alone_gives_a_literal_its_type_stays() {
    assert_folds_to(
        "function N() returns (y: int32; b: bool) var _L1, _L2, _L3: uint8; _L4, _L5: int8;
         let _L1 = 200; _L2 = 100; _L3 = _L1 + _L2; y = (_L3 : int32); _L4 = 1; _L5 = 2; b = _L4 < _L5; tel",
        "function N() returns (y: int32; b: bool) var _L3: uint8; _L4: int8;
         let _L3 = 200 + 100; y = (_L3 : int32); _L4 = 1; b = _L4 < 2; tel",
    );
}

#[test]
fn a_wire_is_not_folded_into_a_state() {
    assert_comes_back(
        "node N(x: int32) returns (y: int32) var _L1: int32;
         let _L1 = fby(x; 1; 0); automaton initial state A let y = _L1; tel returns ..; tel",
    );
}

#[test]
fn new_wire_names_avoid_those_in_use() {
    let core = to_core(&drawn("const _L1: int32 = 1; function N(x: int32) returns (y: int32) y = x * x - _L1;"));
    let Some(ast::Declaration::Operator(operator)) = core.program.files[0].declarations.last() else { panic!() };
    let locals = &operator.body.as_ref().unwrap().locals;
    assert!(locals.iter().all(|wire| wire.name.name != "_L1" && matches!(wire.name.origin.0, Place::Output { .. })));
    assert_eq!(locals.len(), 4);
}

#[test]
fn an_unchanged_operator_keeps_its_address() {
    let mut model = drawn("function F() returns (y: bool) y = true; function G() returns (y: bool) y = false;");
    let mut cache = CoreCache::default();
    let before = cache.convert(&model);
    Arc::make_mut(&mut model.operators_mut()[1].1.definition).name = "H".into();
    let after = cache.convert(&model);
    let same = |position: usize| match [&before, &after].map(|core| &core.program.files[0].declarations[position]) {
        [ast::Declaration::Operator(old), ast::Declaration::Operator(new)] => Arc::ptr_eq(old, new),
        _ => panic!(),
    };
    assert_eq!((same(0), same(1)), (true, false));
}

#[test]
fn an_export_holds_only_what_it_uses_of_the_standard_library() {
    let used =
        "type T = int32; function Inner(x: T) returns (y: T) y = x; function Used(x: T) returns (y: T) y = Inner(x);";
    let own = "function N(x: int32) returns (y: int32) let y = lib::Used(x); tel";
    let library =
        text_unit(&format!("package lib {used} const K: T = 1; end; package other const C: bool = true; end;"));
    let mut model = drawn(own);
    model.libraries.push(Arc::new(crate::graph::Library { name: "lib".into(), bundled: true, units: vec![library] }));
    assert_eq!(exported(&model), syntax::print_file(&parse(&format!("{own} package lib {used} end;"))));
}

#[test]
fn a_wire_that_stays_is_named_after_its_port() {
    let two = "function Two(a: int32) returns (low, y: int32) let low = a; y = a; tel";
    assert_folds_to(
        &format!(
            "{two} function N(x: int32) returns (y: int32) var _L1, _L2: int32; let _L1, _L2 = Two(x); y = _L1 * _L2; tel"
        ),
        &format!(
            "{two} function N(x: int32) returns (y: int32) var low, y_2: int32; let low, y_2 = Two(x); y = low * y_2; tel"
        ),
    );
}

#[test]
fn a_wire_does_not_take_the_name_of_a_variable_whose_default_needs_it() {
    assert_comes_back("node N(x: int32) returns (y: int32 default = z; z: int32) let y = z; z = x + 1; tel");
}

#[test]
fn a_variable_with_a_rate_or_a_deadline_is_more_than_a_wire() {
    for timing in ["rate(10, 0)", "due 5"] {
        assert_comes_back(&format!(
            "node N(x: int32) returns (y: int32) var _L1: int32 {timing}; let _L1 = x + 1; y = _L1; tel"
        ));
    }
}

#[test]
fn casts_in_the_sizes_of_casts_are_walked_once() {
    assert_comes_back(&format!("const K: int32 = {}1{};", "(1: int32^".repeat(60), ")".repeat(60)));
}
