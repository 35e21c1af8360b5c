//! Random edits, most of them sensible and some not.

use std::path::Path;
use std::sync::Arc;

use petgraph::visit::{EdgeRef, IntoEdgeReferences};
use rustc_hash::FxHashSet;

use super::*;
use crate::ast::IteratorKind;
use crate::storage;

const START: &str = "
package Kit
  type Mode = enum {Off, On}; Pair = {low: int32, high: int32};
  const K: int32 = 2;
  node Sum(a, b: int32) returns (s: int32; c: bool) s, c = (a + (0 -> pre s), b > K);
end;
open Kit;
node TextUser(x: int32) returns (y: int32) y, _ = Sum(x, K);
node Main(c: bool; m: Mode; x: int32) returns (y: int32 last = 0; z: int32)
sig s;
var _L1: int32;
let
  _L1, _ = Sum(x, 1);
  automaton Modes
    initial state A unless if c restart B; let y = _L1 * 2; tel
    state B var t: bool; let t = not c; tel until if t do {emit 's} if c resume A else restart B end;
  returns y;
  activate when m match | Off: z = 0; | On: activate if 's then z = x; else z = 1; returns ..; returns ..;
tel";

const BLOCKS: &[&str] = &[
    "_ + _",
    "x",
    "y = _",
    "_ = _",
    "Sum",
    "(make Pair)",
    "fby(_; 1; 0)",
    "if _ then _ else _",
    "z = 0 -> pre z + x",
    "-3",
    "emit 's if _",
    "assume A: c",
    "(case _ of | 1: _ | _: _)",
    "(_ with .low[_] = _)",
    "{a: _}",
    "merge(c; _; _)",
    "automaton initial state A let y = 1; tel returns ..",
    "activate if c then let tel else let tel returns ..",
    "var t: bool; let t = c; tel",
    "a, b = Unknown(x)",
];
const TEXTS: &[&str] = &[
    "",
    "x",
    "Renamed",
    "Other",
    "K",
    "1 +",
    "_ * _",
    "int32^K",
    "enum {Idle, On}",
    "{high: bool, low: int32}",
    "not c",
    "N, M",
    "y = x;",
    "emit 's",
    ".low",
    "'T numeric",
    "Sum(_, 2)",
    "(1, 2)",
    "let y = K; tel",
    "two\nlines",
];
const FIELDS: &[Field] = {
    use Field::*;
    &[
        Name,
        Type,
        Value,
        Pin(0),
        Pin(1),
        Pin(2),
        Last,
        Default,
        Clock,
        Guard,
        Actions,
        Body,
        Sizes,
        Constraints,
        Specializes,
        Comment,
    ]
};
const FLAGS: &[Flag] = {
    use Flag::*;
    &[Private, Function, Clock, Probe, Hidden, Initial, Final, Resume, Guarantee, Imported]
};

struct Chooser<'a> {
    random: &'a mut fastrand::Rng,
    model: &'a Model,
    elements: Vec<Element<'a>>,
}

fn elements_of(model: &Model) -> Vec<Element<'_>> {
    let mut elements = Vec::new();
    for top in model.units.iter().flat_map(Unit::declarations).map(Element::Declaration) {
        elements.push(top);
        top.visit(&mut |element, _| elements.push(element));
    }
    elements
}

impl Chooser<'_> {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    /// Now and then, an element of the wrong kind.
    fn id(&mut self, is_wanted: impl Fn(Element<'_>) -> bool) -> ElementId {
        let takes_any = self.random.u8(..12) == 0;
        let fitting: Vec<_> = self.elements.iter().filter(|&&element| takes_any || is_wanted(element)).collect();
        self.random.choice(fitting).map_or(ElementId(0), |element| element.tag().id)
    }

    fn block(&mut self) -> ElementId {
        self.id(|element| matches!(element, Element::Block(_)))
    }

    /// An element, and some of those that are stored next to it.
    fn neighbours(&mut self, of: ElementId, count: usize) -> Vec<ElementId> {
        let ids = self.elements.iter().map(|element| element.tag().id);
        ids.skip_while(|&id| id != of).take(self.random.usize(1..=count)).collect()
    }

    fn blocks(&mut self) -> Vec<ElementId> {
        let first = self.id(|element| matches!(element, Element::Block(_) | Element::State(_)));
        self.neighbours(first, 4)
    }

    fn owner(&mut self) -> ElementId {
        self.id(|it| {
            matches!(it, Element::State(_) | Element::Action(_) | Element::Declaration(Declaration::Operator(_)))
        })
    }

    fn state(&mut self) -> ElementId {
        self.id(|element| matches!(element, Element::State(_)))
    }

    fn transition(&mut self) -> ElementId {
        self.id(|element| matches!(element, Element::Transition { .. }))
    }

    fn package(&mut self) -> Option<ElementId> {
        self.random.bool().then(|| self.id(|element| matches!(element, Element::Declaration(Declaration::Package(_)))))
    }

    /// A page of the operator that `id` is in, and that operator.
    fn page(&mut self, id: ElementId) -> Option<(ElementId, ElementId)> {
        let definition = &Site::find(self.model, id)?.operator().ok()?.definition;
        Some((definition.graph()?.diagrams.first()?.tag.id, definition.tag.id))
    }

    fn edit(&mut self) -> Option<Edit> {
        use {NewDeclaration as New, TransitionKind::*};
        let role = self.pick(&[VariableRole::Input, VariableRole::Output, VariableRole::Local, VariableRole::Signal]);
        let (kind, owner) = (self.pick(&[Strong, Weak, Synchro, Branch, Else]), self.owner());
        Some(match self.random.u8(..36) {
            0 => {
                let kinds = [
                    New::Package,
                    New::Operator,
                    New::TextOperator,
                    New::Type,
                    New::Group,
                    New::Constant,
                    New::Sensor,
                    New::Open,
                ];
                Edit::AddDeclaration { package: self.package(), kind: self.pick(&kinds) }
            }
            1 => Edit::MoveDeclaration {
                id: self.id(|it| matches!(it, Element::Declaration(_))),
                package: self.package(),
            },
            2 | 3 => Edit::Delete(vec![self.id(|element| !matches!(element, Element::Declaration(_)))]),
            4..10 => {
                let field = self.pick(FIELDS);
                Edit::SetText { id: self.id(|it| text_of(it, field).is_some()), field, text: self.pick(TEXTS).into() }
            }
            10 => {
                let flag = self.pick(FLAGS);
                Edit::SetFlag { id: self.id(|element| flag_of(element, flag).is_some()), flag, on: self.random.bool() }
            }
            11 => Edit::AddVariable { owner, role, name: None, ty: self.pick(&["bool", "", "Group1"]).into() },
            12 => Edit::MoveVariable {
                id: self.id(|it| matches!(it, Element::Variable(_))),
                role,
                index: self.random.usize(..3),
            },
            13 => Edit::AddPage { owner },
            14 => {
                let (id, bounds) =
                    (self.state(), Rect { x: self.random.i32(-90_000..90_000), y: 0, width: 900, height: 600 });
                let ((diagram, operator), geometry) =
                    (self.page(id)?, Geometry::Container { bounds, display: Display::Embedded });
                Edit::Place { operator, placements: vec![(id, Placement { diagram, geometry })] }
            }
            15..18 => Edit::InsertText { owner, text: self.pick(BLOCKS).into() },
            18 => Edit::AddNote { owner, text: self.pick(TEXTS).into() },
            19 | 20 => {
                let block = self.block();
                let to = Place::Input { block: *self.neighbours(block, 4).last()?, pin: self.random.u16(..3) };
                Edit::Connect { from: Place::Output { block, pin: self.random.u16(..2) }, to }
            }
            21 => Edit::Splice { block: self.block(), wire: self.id(|element| matches!(element, Element::Wire(_))) },
            22 => self.pick(&[Edit::AddPin, Edit::RemovePin, Edit::Unwrap])(self.block()),
            23 => {
                let iterator = Wrapper::Iterator(self.pick(IteratorKind::ALL));
                let wrapper =
                    self.pick(&[iterator, iterator, Wrapper::Activate, Wrapper::ActivateOnClock, Wrapper::Restart]);
                Edit::Wrap { block: self.block(), wrapper }
            }
            24 | 25 => Edit::MoveToScope { blocks: self.blocks(), owner },
            26 => {
                let automaton = self
                    .random
                    .bool()
                    .then(|| self.id(|it| matches!(it, Element::Block(Block { kind: BlockKind::Automaton(_), .. }))));
                Edit::Paste { owner, diagram: self.page(owner)?.0, automaton, clip: copy(self.model, &self.blocks())? }
            }
            27 => Edit::Extract(self.blocks()),
            28 => self.pick(&[Edit::ToText, Edit::ToDiagram, Edit::ToDiagram])(owner),
            29 => Edit::AddState { automaton: self.state() },
            30 => Edit::AddTransition {
                from: if self.random.bool() { self.state() } else { self.transition() },
                to: self.state(),
                kind,
            },
            31 => self.pick(&[Edit::Fork, Edit::AddBranch])(
                self.id(|it| matches!(it, Element::Transition { .. } | Element::Decision(_) | Element::Case(_))),
            ),
            32 => Edit::Reattach {
                transition: self.transition(),
                from: self.random.bool().then(|| self.state()),
                to: Some(self.state()),
            },
            33 => Edit::SetTransitionKind { transition: self.transition(), kind },
            34 => Edit::SetPriority { transition: self.transition(), priority: self.random.u32(..4) },
            _ => Edit::SetDisplay {
                id: self.state(),
                display: self.pick(&[Display::Split, Display::Text, Display::Embedded]),
            },
        })
    }
}

/// Ids are unique, and each wire leads from an output that carries wires to a hole of its own.
fn is_well_formed(model: &Model) -> bool {
    let (elements, mut is_sound) = (elements_of(model), true);
    for entry in model.operators() {
        let Some(body) = entry.operator.definition.graph() else { continue };
        body.visit(ElementId(0), &mut |_, Scope { graph, .. }| {
            let mut fed = FxHashSet::default();
            is_sound &= graph.edge_references().all(|edge| {
                let (from, to) = (usize::from(edge.weight().from_pin), usize::from(edge.weight().to_pin));
                let input = graph[edge.target()].input_pins().into_iter().nth(to).and_then(InputPin::value);
                matches!(graph[edge.source()].outputs().get(from), Some(Output::Wire(_)))
                    && input.is_some_and(ast::Expr::is_hole)
                    && fed.insert((edge.target(), to))
            });
        });
    }
    is_sound && elements.iter().map(|element| element.tag().id).collect::<FxHashSet<_>>().len() == elements.len()
}

/// The saved text of `model`, which must read back as the same model.
fn saved(model: &Model, context: &str) -> String {
    let path = Path::new("model.ron");
    let text = storage::write(model, path);
    let read = storage::read(&text, storage::Provenance { path, file: FileId::fresh(), salt: 0 });
    let read = read.unwrap_or_else(|error| panic!("{context}: {error}"));
    assert!(read.repairs.is_empty(), "{context}: {:?}", read.repairs);
    let again = storage::write(&read.model, path);
    assert_eq!(text.lines().zip(again.lines()).find(|(first, second)| first != second), None, "{context}");
    let meaning =
        |model| convert::to_core(model).program.files.iter().map(|file| syntax::print_file(file)).collect::<String>();
    let (before, after) = (meaning(model), meaning(&read.model));
    assert_eq!(before.lines().zip(after.lines()).find(|(first, second)| first != second), None, "{context}");
    text
}

/// `SYNCLINE_SEEDS` runs more of them.
#[test]
fn every_model_on_the_way_can_be_saved_and_every_step_undone() {
    for seed in 0..std::env::var("SYNCLINE_SEEDS").ok().and_then(|count| count.parse().ok()).unwrap_or(6) {
        let (Bench { model, mut ids }, mut random) = (Bench::new(START), fastrand::Rng::with_seed(seed));
        let mut texts = vec![saved(&model, "at first")];
        let mut history = History::new(model);
        let first = Arc::clone(history.model());
        for _ in 0..150 {
            let model = history.model();
            let Some(edit) = Chooser { random: &mut random, model, elements: elements_of(model) }.edit() else {
                continue;
            };
            let (mut changed, context) = (Model::clone(model), format!("seed {seed}, {:.200}", format!("{edit:?}")));
            let is_refused = apply(&mut changed, edit, &mut ids).is_err();
            if history.commit("Edit", changed) {
                assert!(!is_refused && is_well_formed(history.model()), "{context}");
                texts.push(saved(history.model(), &context));
            }
        }
        assert!(texts.len() > 30, "seed {seed} made only {} steps", texts.len());
        for text in texts.iter().rev() {
            assert!(storage::write(history.model(), Path::new("model.ron")) == *text, "seed {seed}");
            history.undo();
        }
        assert!(Arc::ptr_eq(history.model(), &first));
    }
}
