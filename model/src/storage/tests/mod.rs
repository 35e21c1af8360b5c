//! `format-1.ron` uses every field of format 1, and `format-1.scade` is what it means. Neither may ever change: every
//! later version must read the one as the other.

use std::path::Path;
use std::sync::Arc;

use super::*;
use crate::convert::to_core;
use crate::edit::{self, Edit};
use crate::graph::{BlockKind, Geometry};
use crate::syntax::print_file;
use crate::{ElementId, IdSource};

const FROZEN: &str = include_str!("format-1.ron");

const SMALL: &str = r#"// Written by hand.
(format: 1, units: [(path: "small", declarations: [
  Function(name: "next", inputs: [(name: "a", type: "int8")], outputs: [(name: "b", type: "int8")], body: (blocks: [
    Equation(id: "read", value: "a", out: [Wire]),
    Equation(id: "add", value: "_ + 1", out: [Wire]),
    Equation(id: "write", value: "_", out: [Defines("b")]),
  ], wires: [
    (id: "first", from: "read.1", to: "add.1"),
    (from: "add.1", to: "write.1"),
  ])),
])]
)"#;

fn place() -> &'static Path {
    Path::new("/models/kit/kit.ron")
}

fn try_read(text: &str) -> Result<Stored, ReadError> {
    read(text, Provenance { path: place(), file: FileId::fresh(), salt: 0 })
}

fn model(text: &str) -> Model {
    let stored = try_read(text).unwrap();
    assert!(stored.repairs.is_empty() && stored.syntax_errors.is_empty(), "{stored:?}");
    stored.model
}

fn wire_count(model: &Model) -> usize {
    model.operators().map(|entry| entry.operator.definition.graph().unwrap().graph.edge_count()).sum()
}

fn changed_lines<'a>(before: &str, after: &'a str) -> Vec<&'a str> {
    after.lines().filter(|line| !before.lines().any(|old| old == *line)).collect()
}

#[test]
fn format_1_means_what_it_did() {
    let core = to_core(&model(FROZEN));
    let text: String = core.program.files.iter().map(|file| print_file(file)).collect();
    let tree = |text: &str| crate::syntax::parse_file(text, FileId::fresh()).0;
    assert!(tree(&text) == tree(include_str!("format-1.scade")), "{text}");
}

#[test]
fn format_1_is_written_back_byte_for_byte() {
    assert_eq!(write(&model(FROZEN), place()), FROZEN);
}

#[test]
fn format_1_uses_every_field_and_variant() {
    let sources = [include_str!("../records.rs"), include_str!("../geometry.rs"), include_str!("../foreign.rs")];
    let words: Vec<&str> = FROZEN.split(|next: char| !next.is_alphanumeric() && next != '_').collect();
    let mut in_a_type = false;
    for line in sources.iter().flat_map(|source| source.lines()) {
        in_a_type = line == "records! {" || line.starts_with("pub enum") || in_a_type && line != "}";
        let name = line.trim().trim_start_matches("r#").split([':', '(', ',', ' ']).next().unwrap();
        if in_a_type && line.starts_with(' ') && line.ends_with(',') && name.starts_with(char::is_alphabetic) {
            assert!(words.contains(&name), "{name}");
        }
    }
}

#[test]
fn moving_a_block_changes_its_line_alone() {
    let mut model = model(FROZEN);
    let (_, operator) = model.operators_mut().into_iter().find(|(_, it)| it.definition.name == "tick").unwrap();
    let block = operator.definition.graph().unwrap().graph.node_weights().next().unwrap().tag.id;
    let placement = Arc::make_mut(&mut operator.layout).placements.get_mut(&block).unwrap();
    let Geometry::Block { bounds, .. } = &mut placement.geometry else { panic!() };
    bounds.y += 200;
    let after = write(&model, place());
    assert!(matches!(changed_lines(FROZEN, &after)[..], [line] if line.contains(&block.to_string())));
}

#[test]
fn any_text_stays_text() {
    let mut random = fastrand::Rng::with_seed(1);
    let pieces =
        ["\"", "\\", "'", "\n", "\r", "#", "r#\"", "\"#", "(", "]", ",", "//", "/*", "é", "\u{1}", "id: \"", " "];
    for _ in 0..200 {
        let text: String = (0..random.usize(..8)).map(|_| pieces[random.usize(..pieces.len())]).collect();
        let mut small = model(SMALL);
        let owner = small.operators().next().unwrap().operator.definition.tag.id;
        edit::apply(&mut small, Edit::AddNote { owner, text: text.clone() }, &mut IdSource::random()).unwrap();
        let back = model(&write(&small, place()));
        let body = back.operator(owner).unwrap().operator.definition.graph().unwrap();
        assert!(
            matches!(&body.graph.node_weights().last().unwrap().kind, BlockKind::Note(back) if *back == text),
            "{text:?}"
        );
    }
}

#[test]
fn a_person_may_name_ids_or_leave_them_out() {
    let small = model(SMALL);
    assert_eq!(wire_count(&small), 2);
    let mut ids: Vec<ElementId> = Vec::new();
    small.operators().next().unwrap().operator.definition.for_each_element(&mut |it, _| ids.push(it.tag().id));
    ids.sort();
    ids.dedup();
    assert_eq!(ids.len(), 7);
    let written = write(&small, place());
    assert_eq!(write(&model(&written), place()), written);
}

#[test]
fn wires_that_a_merge_broke_are_reported_and_left_out() {
    let second = "(from: \"add.1\", to: \"write.1\"),";
    for (old, new, left) in [
        ("\"read.1\"", "\"gone.1\"", 1),
        ("\"read.1\"", "\"read.2\"", 1),
        ("to: \"add.1\"", "to: \"add.2\"", 1),
        (second, "(from: \"add.1\", to: \"add.1\"),", 0),
    ] {
        let stored = try_read(&SMALL.replace(old, new)).unwrap();
        assert_eq!((wire_count(&stored.model), stored.repairs.len()), (left, 2 - left), "{new}");
        assert!(matches!(stored.repairs[0].0, Place::Line { line: 8, .. }));
    }
}

#[test]
fn what_is_not_format_1_is_refused() {
    let error = |text: &str| try_read(text).unwrap_err();
    assert_eq!(error("(\n  format: 2,\n  anything { at all"), ReadError::Newer { format: 2, line: 2 });
    assert_eq!(error("(width: 3, height: 4)"), ReadError::NotAModel);
    assert_eq!(error(&SMALL[..200]), ReadError::Truncated { line: 4 });
    assert!(matches!(error(&SMALL.replace("value: \"a\"", "colour: 3")), ReadError::Malformed { line: 4, .. }));
    assert_eq!(error(&format!("(format: 1, units: {}", "[".repeat(MAX_BRACKETS))), ReadError::TooDeep { line: 1 });
}

#[test]
fn comments_nest() {
    assert_eq!(depth(r#"(/* é /* b */ ( " */ [[]] /* " */)"#), Ok(3));
    assert_eq!(wire_count(&model(&SMALL.replace("units:", "/* /* */ ( */ units:"))), 2);
}

#[test]
fn the_deepest_nesting_is_read() {
    let depth = MAX_BRACKETS - 10;
    let chain = format!("{}{}", "else: Decision(".repeat(depth), ")".repeat(depth));
    let text = SMALL.replace("blocks: [", &format!("blocks: [IfBlock(decision: ({chain})),"));
    with_large_stack(|| assert_eq!(wire_count(&model(&text)), 2));
}
