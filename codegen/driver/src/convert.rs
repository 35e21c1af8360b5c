//! Writes a model in any of the formats.

use std::path::Path;

use rustc_hash::FxHashMap;
use syncline_check::typed;
use syncline_diagram::{Relayout, lay_out_model};
use syncline_importer::FileRead;
use syncline_model::convert::{Libraries, declare_wires, export_text, to_core};
use syncline_model::diagnostic::{Analysis, Diagnostic};
use syncline_model::files::{self, Output};
use syncline_model::graph::{self, Catalog, Element, Model, enclosing_package, qualify};
use syncline_model::{Origin, Place, ast};
use syncline_rates::RateChecker;

use crate::without_rates::without_rates;
use crate::without_variants::without_variants;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Ron,
    Scade,
    Xscade,
    Etp,
}

impl Format {
    /// The format that the extension of `path` names, in any letter case.
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "ron" => Some(Self::Ron),
            "scade" => Some(Self::Scade),
            "xscade" => Some(Self::Xscade),
            "etp" => Some(Self::Etp),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct ConvertOptions {
    /// Ignore the stored positions, and lay every diagram out afresh.
    pub relayout: bool,
}

/// Writes `model` to `out`, in the format of its extension. The model need not check.
pub fn convert(model: &Model, out: &Path, options: ConvertOptions) -> Result<(), Vec<Diagnostic>> {
    let mut model = model.clone();
    if options.relayout {
        lay_out_model(&mut model, Relayout::All);
    }
    write_model(&model, &Target { path: out, replacing: &[], libraries: Libraries::Include })
}

pub(crate) struct Target<'a> {
    pub path: &'a Path,
    /// The files that the model was read from, where it is saved in place.
    pub replacing: &'a [FileRead],
    /// What a textual export holds.
    pub libraries: Libraries,
}

impl Target<'_> {
    pub fn refusal(&self, code: &'static str, reason: &str) -> Diagnostic {
        let message = format!("{} is not written, since {reason}", self.path.display());
        Diagnostic::error(Analysis::Generation, code, Place::Nowhere, message)
    }

    /// Fails for a save in place, which would lose the `extension` of the language that an export rewrites.
    pub fn require_export(&self, code: &'static str, extension: &str) -> Result<(), Vec<Diagnostic>> {
        if self.replacing.is_empty() {
            return Ok(());
        }
        let refusal = self.refusal(code, &format!("its format cannot hold {extension}"));
        Err(vec![refusal.with_help("save the model as a .ron file, and export that when SCADE needs it")])
    }
}

pub(crate) fn write_model(model: &Model, target: &Target) -> Result<(), Vec<Diagnostic>> {
    let failure = |code, message| vec![Diagnostic::error(Analysis::Generation, code, Place::Nowhere, message)];
    let &Target { path, replacing, libraries } = target;
    let single = |text: String| vec![Output { path: path.to_owned(), bytes: text.into_bytes() }];
    let outputs = match Format::of(path) {
        Some(Format::Ron) => syncline_importer::export_ron(model, path).map_err(|error| vec![*error])?,
        Some(Format::Scade) => {
            let core = to_core(&with_wire_types(model));
            if core.diagnostics.iter().any(Diagnostic::is_error) {
                return Err(vec![target.refusal("E0791", "a textual body has syntax errors")]);
            }
            single(export_text(&core, &Catalog::new(model), libraries))
        }
        Some(Format::Xscade) => syncline_importer::export_xscade(&in_plain_scade(model, target)?, path, replacing)
            .map_err(|error| vec![*error])?,
        Some(Format::Etp) => syncline_importer::export_project(&in_plain_scade(model, target)?, path, replacing)
            .map_err(|error| vec![*error])?,
        None => {
            let message = format!("{} does not end in .ron, .scade, .xscade or .etp", path.display());
            return Err(failure("E0790", message));
        }
    };
    files::write_all(&outputs).map(drop).map_err(|error| failure("E0793", error.to_string()))
}

/// The model as SCADE can read it.
fn in_plain_scade(model: &Model, target: &Target) -> Result<Model, Vec<Diagnostic>> {
    let model = without_rates(model, target)?;
    Ok(with_wire_types(&*without_variants(&model, target)?))
}

/// Other tools want a declaration for every wire, which takes the checker's word for its type and clock.
fn with_wire_types(model: &Model) -> Model {
    let mut model = model.clone();
    if has_untyped_wire(&model) {
        let core = to_core(&model);
        let checked = RateChecker::default().check_types(&core.program);
        let (types, clocks) = (checked.wire_types(), wire_clocks(&checked.program));
        declare_wires(&mut model, &core, &|place| Some((types.get(&place)?.clone(), clocks.get(&place).cloned())));
    }
    model
}

/// The clock of each undeclared wire that is sampled.
fn wire_clocks(program: &typed::Program) -> FxHashMap<Place, ast::Clock> {
    let mut clocks = FxHashMap::default();
    for operator in &program.operators {
        for (index, wire) in operator.variables.iter().enumerate().filter(|(_, variable)| variable.is_inferred) {
            let clock = operator.clocks.of_variable(typed::VariableId::new(index));
            let Some((_, sampling)) = operator.clocks.definition(clock) else { continue };
            let variable = &operator[sampling.variable];
            let test = match sampling.test {
                typed::Test::True => ast::ClockTest::True,
                typed::Test::False => ast::ClockTest::False,
                typed::Test::Match(position) => {
                    let typed::TypeKind::Enum { path, enumerators } = variable.ty.kind() else { continue };
                    let enumerator = qualify(enclosing_package(*path), enumerators[position as usize]);
                    ast::ClockTest::Match(ast::Pattern {
                        kind: ast::PatternKind::Path(enumerator),
                        origin: Origin::NOWHERE,
                    })
                }
            };
            clocks.insert(wire.place, ast::Clock { variable: ast::Expr::path(variable.name), test });
        }
    }
    clocks
}

fn has_untyped_wire(model: &Model) -> bool {
    let is_untyped = |output: &graph::Output| matches!(output, graph::Output::Wire(variable) if variable.as_ref().is_none_or(|it| it.item.ty.is_none()));
    let mut found = false;
    for entry in model.operators() {
        entry.operator.definition.for_each_element(&mut |element, _| {
            found |= matches!(element, Element::Block(block) if block.outputs().iter().any(is_untyped));
        });
    }
    found
}
