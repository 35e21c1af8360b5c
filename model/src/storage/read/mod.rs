//! From records to the graph form. Text that does not parse is kept as it is, for the checker to report.

mod scope;

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::foreign::Foreign;
use super::{Provenance, Stored, records as r, text};
use crate::ast::{self, Dialect, Ident, NumericKind, OperatorKind, Visibility};
use crate::files::{folder_of, real_path};
use crate::graph::{
    Body, Declaration, Definition, Layout, LibraryReference, Model, Operator, Package, ScenarioReference, Settings,
    Tag, Tagged, Unit, UnitContent,
};
use crate::syntax::{parse_file, parse_fragment, parse_or_keep};
use crate::{ElementId, IdSource, Name, Place, Source};

pub fn model(record: r::Model, text: &str, provenance: Provenance) -> Stored {
    let mut reader = Reader {
        provenance,
        folder: real_path(folder_of(provenance.path)),
        lines: text::lines_of_ids(text),
        taken_ids: FxHashSet::default(),
        spare_ids: IdSource::seeded(&format!("spare {}", provenance.salt)),
        layout: Layout::default(),
        pages: FxHashMap::default(),
        stored: Stored { model: Model::default(), repairs: Vec::new(), syntax_errors: Vec::new() },
    };
    let r::Model { format: _, settings, libraries, units, scade } = record;
    let references = libraries.into_iter().map(|library| reader.reference(library)).collect();
    let units = units.into_iter().map(|unit| reader.unit(unit)).collect();
    let scenario = |it: r::Scenario| ScenarioReference { file: it.file, operator: it.operator.into() };
    let settings = Settings {
        root: settings.root.map(Name::from),
        output_folder: settings.output_folder,
        with_main: settings.with_main,
        kcg_api: settings.kcg_api,
        unoptimised: settings.unoptimised,
        scenarios: settings.scenarios.into_iter().map(scenario).collect(),
    };
    let mut foreign = scade.read(&reader.folder);
    foreign.details_mut().home = Some(reader.folder);
    Stored { model: Model { units, references, settings, foreign, ..reader.stored.model }, ..reader.stored }
}

struct Reader<'a> {
    provenance: Provenance<'a>,
    folder: PathBuf,
    lines: FxHashMap<&'a str, u32>,
    taken_ids: FxHashSet<ElementId>,
    spare_ids: IdSource,
    /// Those of the operator that is being read.
    layout: Layout,
    pages: FxHashMap<r::Id, ElementId>,
    stored: Stored,
}

fn notes(notes: Vec<r::Note>) -> ast::Notes {
    let note = |note| match note {
        r::Note::Comment(text) => ast::Note::Comment(text),
        r::Note::Trailing(text) => ast::Note::TrailingComment(text),
        r::Note::Closing(text) => ast::Note::ClosingComment(text),
        r::Note::Pragma(text) => ast::Note::Pragma(text),
    };
    notes.into_iter().map(note).collect()
}

fn numeric(kind: r::Numeric) -> NumericKind {
    match kind {
        r::Numeric::Numeric => NumericKind::Numeric,
        r::Numeric::Integer => NumericKind::Integer,
        r::Numeric::Signed => NumericKind::Signed,
        r::Numeric::Unsigned => NumericKind::Unsigned,
        r::Numeric::Float => NumericKind::Float,
    }
}

fn visibility(private: bool) -> Visibility {
    if private { Visibility::Private } else { Visibility::Public }
}

fn expr(text: String) -> ast::Expr {
    parse_or_keep(&text)
}

fn ty(text: String) -> ast::Type {
    parse_or_keep(&text)
}

fn type_definition(text: String) -> ast::TypeDefinition {
    parse_fragment(&text).unwrap_or_else(|_| ast::TypeDefinition::Alias(ty(text)))
}

fn clock(text: String) -> ast::Clock {
    let unparsed =
        || ast::Clock { variable: ast::ExprKind::Unparsed(text.as_str().into()).into(), test: ast::ClockTest::True };
    parse_fragment(&text).unwrap_or_else(|_| unparsed())
}

impl Reader<'_> {
    fn id(&self, written: &str) -> ElementId {
        let number = u64::from_str_radix(written, 16).ok().filter(|_| written.len() == 16);
        ElementId(number.unwrap_or_else(|| IdSource::seeded(written).fresh().0) ^ self.provenance.salt)
    }

    /// An element with no id, or with one that is taken, as when lines are copied, gets a new one.
    fn tag(&mut self, written: &str, scade: Foreign) -> Tag {
        let mut id = self.id(written);
        while !self.taken_ids.insert(id) {
            id = self.spare_ids.fresh();
        }
        let read_at = Place::Line { file: self.provenance.file, line: self.lines.get(written).copied().unwrap_or(0) };
        Tag { id, read_at, foreign: scade.read(&self.folder) }
    }

    fn tagged<T>(&mut self, id: &str, scade: Foreign, item: T) -> Tagged<T> {
        Tagged { tag: self.tag(id, scade), item }
    }

    fn reference(&mut self, library: r::Library) -> LibraryReference {
        let target = (!library.path.starts_with("$(")).then(|| real_path(&self.folder.join(&library.path)));
        LibraryReference { tag: self.tag(&library.id, Foreign::default()), written: library.path, target }
    }

    fn unit(&mut self, unit: r::Unit) -> Unit {
        let tag = self.tag(&unit.id, unit.scade);
        let mut dialect = if unit.legacy { Dialect::Legacy } else { Dialect::Current };
        let content = match unit.text {
            None => UnitContent::Declarations(self.declarations(unit.declarations)),
            Some(lines) => {
                if !unit.declarations.is_empty() {
                    self.stored.repairs.push((tag.read_at, "the declarations of a unit that has a text".to_owned()));
                }
                let (path, text) = (format!("{}#{}", self.provenance.path.display(), unit.path), lines.join("\n"));
                let source = self.stored.model.sources.add(Source::new(path, text.as_str()));
                let (mut parsed, errors) = parse_file(&text, source);
                self.stored.syntax_errors.extend(errors);
                dialect = if unit.legacy { dialect } else { parsed.dialect };
                parsed.dialect = dialect;
                UnitContent::Text { source, parsed: Arc::new(parsed) }
            }
        };
        Unit { tag, path: unit.path, dialect, content, notes: notes(unit.notes) }
    }

    fn declarations(&mut self, declarations: Vec<r::Declaration>) -> Vec<Declaration> {
        declarations.into_iter().map(|declaration| self.declaration(declaration)).collect()
    }

    fn declaration(&mut self, declaration: r::Declaration) -> Declaration {
        match declaration {
            r::Declaration::Open(it) => {
                let item = ast::Open { package: ast::Path::new(it.package), notes: notes(it.notes) };
                Declaration::Open(self.tagged(&it.id, it.scade, item))
            }
            r::Declaration::Package(it) => Declaration::Package(Package {
                tag: self.tag(&it.id, it.scade),
                name: it.name.into(),
                visibility: visibility(it.private),
                declarations: self.declarations(it.declarations),
                notes: notes(it.notes),
            }),
            r::Declaration::Type(it) => {
                let item = ast::TypeDeclaration {
                    name: Ident::new(it.name),
                    visibility: visibility(it.private),
                    imported: it.imported,
                    definition: it.definition.map(type_definition),
                    kind: it.is.map(numeric),
                    notes: notes(it.notes),
                };
                Declaration::Type(Arc::new(self.tagged(&it.id, it.scade, item)))
            }
            r::Declaration::Group(it) => {
                let (name, members) = (Ident::new(it.name), it.types.into_iter().map(ty).collect());
                let item = ast::Group { name, visibility: visibility(it.private), members, notes: notes(it.notes) };
                Declaration::Group(Arc::new(self.tagged(&it.id, it.scade, item)))
            }
            r::Declaration::Constant(it) => {
                let item = ast::Constant {
                    name: Ident::new(it.name),
                    visibility: visibility(it.private),
                    imported: it.imported,
                    ty: ty(it.r#type),
                    value: it.value.map(expr),
                    notes: notes(it.notes),
                };
                Declaration::Constant(Arc::new(self.tagged(&it.id, it.scade, item)))
            }
            r::Declaration::Sensor(it) => {
                let item = ast::Sensor { name: Ident::new(it.name), ty: ty(it.r#type), notes: notes(it.notes) };
                Declaration::Sensor(Arc::new(self.tagged(&it.id, it.scade, item)))
            }
            r::Declaration::Function(it) => Declaration::Operator(self.operator(*it, OperatorKind::Function)),
            r::Declaration::Node(it) => Declaration::Operator(self.operator(*it, OperatorKind::Node)),
        }
    }

    fn operator(&mut self, it: r::Operator, kind: OperatorKind) -> Operator {
        let tag = self.tag(&it.id, it.scade);
        if usize::from(it.imported) + usize::from(it.text.is_some()) + usize::from(!r::Unset::is_unset(&it.body)) > 1 {
            self.stored.repairs.push((tag.read_at, "the second body of an operator".to_owned()));
        }
        let size = |it: r::Named| {
            self.tagged(&it.id, it.scade, ast::SizeParameter { name: Ident::new(it.name), notes: notes(it.notes) })
        };
        let constraint =
            |(variable, kind): (String, _)| ast::Constraint { variable: Ident::new(variable), kind: numeric(kind) };
        let definition = Definition {
            tag,
            name: it.name.into(),
            kind,
            visibility: visibility(it.private),
            sizes: it.sizes.into_iter().map(size).collect(),
            inputs: self.variables(it.inputs),
            outputs: self.variables(it.outputs),
            constraints: it.constraints.into_iter().map(constraint).collect(),
            specializes: it.specializes.map(Name::from),
            wcet: it.wcet.map(expr).map(Box::new),
            body: match it.text {
                _ if it.imported => Body::Imported,
                Some(lines) => Body::Text(lines.join("\n").into()),
                None => Body::Graph(Box::new(self.scope(it.body, None))),
            },
            notes: notes(it.notes),
        };
        self.pages.clear();
        Operator { definition: Arc::new(definition), layout: Arc::new(std::mem::take(&mut self.layout)) }
    }

    fn variables(&mut self, variables: Vec<r::Variable>) -> Vec<Tagged<ast::Variable>> {
        variables.into_iter().map(|variable| self.variable(variable, false)).collect()
    }

    fn variable(&mut self, it: r::Variable, is_on_pin: bool) -> Tagged<ast::Variable> {
        let item = ast::Variable {
            name: Ident::new(it.name),
            ty: it.r#type.map(ty),
            is_clock: it.clock,
            is_probe: it.probe,
            is_hidden: it.hidden,
            is_wire: it.wire.unwrap_or(is_on_pin),
            rate: it.rate.map(|text| Box::new(parse_or_keep(&text))),
            due: it.due.map(expr).map(Box::new),
            wcet: it.wcet.map(expr).map(Box::new),
            when: it.when.map(clock).map(Box::new),
            default: it.default.map(expr).map(Box::new),
            last: it.last.map(expr).map(Box::new),
            notes: notes(it.notes),
        };
        self.tagged(&it.id, it.scade, item)
    }
}
