//! Turns a model into files. Nothing is written here: the caller gets the files that would change.

mod places;
mod project;

use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;
use syncline_model::convert::{Drawer, Style, draw_body, open_text_unit};
use syncline_model::decode::{self, Encoding, Form};
use syncline_model::diagnostic::Diagnostic;
use syncline_model::files::{Output, folder_of, real_path, relative_path};
use syncline_model::graph::{
    Body, Catalog, Declaration, Diagram, DiagramKind, ForeignFile, Model, Tag, Unit, UnitContent, Versions,
};
use syncline_model::storage::{self, Provenance, ReadError};
use syncline_model::{FileId, IdSource, ast, with_large_stack};

use crate::xml::{self, Document};
use crate::xscade::{self, Hrefs, Root};
use crate::{FileRead, annotations, faults, paths};
use places::Places;

pub type Exported<T = Vec<Output>> = Result<T, Box<Diagnostic>>;

/// The project `out`, last, and its files beside it. Textual units stay `.scade` files.
///
/// To save a model where it came from, give the files that were read as `replacing`. Those alone may lie outside the
/// folder of `out`.
pub fn export_project(model: &Model, out: &Path, replacing: &[FileRead]) -> Exported {
    with_large_stack(|| {
        let mut model = model.clone();
        put_text_bodies_on_pages(&mut model);
        annotations::free_strays(&mut model.units, true);
        let mut plan = Plan::new(Places::new(out, replacing, &model), true);
        for unit in &model.units {
            let extension = if matches!(unit.content, UnitContent::Text { .. }) { "scade" } else { "xscade" };
            let path = plan.places.take(&unit.path, extension)?;
            plan.add(Root::File(unit), path, unit.tag.foreign.file(), unit.dialect)?;
        }
        let mut outputs = plan.outputs(&model)?;
        for attachment in model.foreign.project().iter().flat_map(|project| &project.attachments) {
            let path = plan.places.take_attachment(&attachment.path)?;
            outputs.extend(plan.places.copy(&path, &attachment.bytes)?);
        }
        let form = model.foreign.project().map(|project| project.form).unwrap_or_default();
        outputs.extend(xml_output(out, &project::document(&model, &plan), form)?);
        Ok(outputs)
    })
}

/// The file `out`. It holds all the model's own declarations, but for the split files of a lone `.xscade`.
pub fn export_xscade(model: &Model, out: &Path, replacing: &[FileRead]) -> Exported {
    with_large_stack(|| {
        let keeps_split_files = model.units.len() == 1 && model.foreign.project().is_none();
        let mut model = model.clone();
        if model.units.iter().any(|unit| matches!(unit.content, UnitContent::Text { .. })) {
            let catalog = Catalog::new(&model);
            model.units.iter_mut().for_each(|unit| open_text_unit(unit, &catalog, Style::Text));
        }
        put_text_bodies_on_pages(&mut model);
        let mut unit = merged(std::mem::take(&mut model.units), out)?;
        annotations::free_strays(std::slice::from_mut(&mut unit), keeps_split_files);
        let mut plan = Plan::new(Places::new(out, replacing, &model), keeps_split_files);
        let name = out.file_name().unwrap_or_default().to_string_lossy().into_owned();
        plan.add(Root::of_lone(&unit), name, unit.tag.foreign.file(), unit.dialect)?;
        plan.outputs(&model)
    })
}

/// The file `out` in the native format. One that is there keeps its line ends, and its bytes if it says the same.
pub fn export_ron(model: &Model, out: &Path) -> Exported {
    let text = storage::write(model, out);
    storage::depth(&text).map_err(|error| faults::cannot_export(out, &format!("the model {error}")))?;
    if let Some(old) = existing(out)?.filter(|old| old.text != text) {
        match storage::read(&old.text, Provenance { path: out, file: FileId::fresh(), salt: 0 }) {
            Ok(old) if old.repairs.is_empty() && storage::write(&old.model, out) == text => return Ok(Vec::new()),
            Ok(_) | Err(ReadError::NotAModel) => {}
            Err(error) => return Err(faults::cannot_export(out, &format!("the file there {error}")).into()),
        }
    }
    Ok(text_output(out, &text, Form::default())?.into_iter().collect())
}

fn merged(units: Vec<Unit>, out: &Path) -> Exported<Unit> {
    let dialect_of = |unit: &Unit| (!unit.declarations().is_empty()).then_some(unit.dialect);
    let dialects: Vec<_> = units.iter().filter_map(dialect_of).collect();
    if dialects.iter().any(|&dialect| dialect != dialects[0]) {
        let fault = faults::cannot_export(out, "the model mixes the legacy and the current dialect");
        return Err(fault.with_help("export it as an .etp project, which has a file for each part").into());
    }
    let declarations = units.iter().flat_map(Unit::declarations).cloned().collect();
    let notes = units.iter().flat_map(|unit| unit.notes.iter().cloned()).collect();
    let tag = units.into_iter().next().map_or_else(|| Tag::new(IdSource::seeded("").fresh()), |first| first.tag);
    let dialect = dialects.first().copied().or(tag.foreign.file().map(|file| xscade::dialect_of(file.versions)));
    let content = UnitContent::Declarations(declarations);
    Ok(Unit { tag, path: String::new(), dialect: dialect.unwrap_or_default(), content, notes })
}

/// SCADE has no textual bodies, but it has text pages. A body that does not parse stays as it is.
fn put_text_bodies_on_pages(model: &mut Model) {
    if !model.operators().any(|entry| matches!(entry.operator.definition.body, Body::Text(_))) {
        return;
    }
    let catalog = Catalog::new(model);
    let dialects: Vec<_> = model.operators().map(|entry| entry.unit.dialect).collect();
    for ((package, operator), dialect) in model.operators_mut().into_iter().zip(dialects) {
        let definition = &mut operator.definition;
        let mut ids = IdSource::seeded(&format!("body of {}", definition.tag.id));
        let tag = Tag::new(ids.fresh());
        if matches!(definition.body, Body::Text(_))
            && let Ok(mut scope) =
                draw_body(definition, dialect, &mut Drawer::new(&catalog, package, &mut ids), Style::Text)
        {
            let kind = DiagramKind::Text { blocks: scope.graph.node_weights().map(|block| block.tag.id).collect() };
            scope.diagrams = vec![Diagram { tag, name: definition.name.to_string(), kind, notes: Vec::new() }];
            Arc::make_mut(definition).body = Body::Graph(Box::new(scope));
        }
    }
}

/// One model file.
struct Planned<'m> {
    root: Root<'m>,
    /// Relative to the output folder.
    path: String,
    kept: Option<&'m ForeignFile>,
    versions: Versions,
}

struct Plan<'m> {
    places: Places,
    keeps_split_files: bool,
    /// Each after the files that it names.
    files: Vec<Planned<'m>>,
    hrefs: Hrefs,
}

impl<'m> Plan<'m> {
    fn new(places: Places, keeps_split_files: bool) -> Self {
        Self { places, keeps_split_files, files: Vec::new(), hrefs: Hrefs::default() }
    }

    fn add(
        &mut self,
        root: Root<'m>,
        path: String,
        kept: Option<&'m ForeignFile>,
        dialect: ast::Dialect,
    ) -> Exported<()> {
        let is_split = kept.is_some_and(|file| file.href.is_some());
        let fits =
            |versions: &Versions| versions.language != 0 && (is_split || xscade::dialect_of(*versions) == dialect);
        let versions = kept.map(|file| file.versions).filter(fits).unwrap_or(xscade::versions_of(dialect));
        if self.keeps_split_files {
            self.add_split_files(root.members(), &path, dialect)?;
        }
        self.files.push(Planned { root, path, kept, versions });
        Ok(())
    }

    fn add_split_files(
        &mut self,
        declarations: &'m [Declaration],
        holder: &str,
        dialect: ast::Dialect,
    ) -> Exported<()> {
        for declaration in declarations {
            let can_split = matches!(declaration, Declaration::Package(_) | Declaration::Operator(_));
            let Some(kept) = declaration.tag().foreign.file().filter(|_| can_split) else {
                self.add_split_files(Root::Declaration(declaration).members(), holder, dialect)?;
                continue;
            };
            let path = self.places.take(&kept.path, "xscade")?;
            let [holder, target] = [holder, &path].map(|path| self.places.full(path));
            let leads_there = |href: &&String| {
                let [written, wanted] = [folder_of(&holder).join(paths::with_slashes(href)), target.clone()];
                paths::key(&written.to_string_lossy()) == paths::key(&wanted.to_string_lossy())
                    || real_path(&written) == wanted
            };
            let href = kept.href.as_ref().filter(leads_there).cloned();
            let href = href.unwrap_or_else(|| paths::with_backslashes(&relative_path(folder_of(&holder), &target)));
            self.hrefs.insert(declaration.tag().id, href);
            self.add(Root::Declaration(declaration), path, Some(kept), dialect)?;
        }
        Ok(())
    }

    fn outputs(&self, model: &Model) -> Exported {
        let each = self.files.par_iter().map(|file| with_large_stack(|| self.outputs_of(file, model)));
        Ok(each.collect::<Vec<_>>().into_iter().collect::<Exported<Vec<_>>>()?.concat())
    }

    fn outputs_of(&self, file: &Planned, model: &Model) -> Exported {
        let path = self.places.full(&file.path);
        let form = file.kept.map(|kept| kept.form).unwrap_or_default();
        if let Root::File(unit) = file.root
            && let Some(text) = storage::text_of(unit, &model.sources)
        {
            return Ok(text_output(&path, &text, form)?.into_iter().collect());
        }
        let document = xscade::write(file.root, &self.hrefs, file.versions);
        let mut outputs = Vec::new();
        if let Some(ForeignFile { annotations: Some(bytes), shown, .. }) = file.kept {
            let path =
                paths::resolve(&self.places.folder, &Path::new(&file.path).with_extension("ann").to_string_lossy());
            let edited = annotations::edited(bytes, shown, file.root, &self.hrefs, &document.root);
            if decode::read_bytes(&path).ok().as_ref() != Some(&edited) {
                self.places.check_beside(&path, &file.path)?;
                outputs.push(Output { path, bytes: edited });
            }
        }
        outputs.extend(xml_output(&path, &document, form)?);
        Ok(outputs)
    }
}

/// What is at `path` now. `None` if it is nothing, or empty.
fn existing(path: &Path) -> Exported<Option<decode::Decoded>> {
    if !path.is_file() {
        return Ok(None);
    }
    let old = decode::read(path).map_err(|error| faults::damaged_target(path, &error.to_string()))?;
    Ok(Some(old).filter(|old| !old.text.is_empty()))
}

fn text_output(path: &Path, text: &str, form: Form) -> Exported<Option<Output>> {
    let old = existing(path)?;
    if old.as_ref().is_some_and(|old| old.text == text) {
        return Ok(None);
    }
    if old.as_ref().is_some_and(|old| faults::conflict_line(&old.text).is_some()) {
        return Err(faults::damaged_target(path, "it holds a merge-conflict marker").into());
    }
    Ok(Some(encoded(path, text, old.map_or(form, |old| old.form))))
}

/// `None` if the file there says the same already. One that does not keeps its form, and the text of all that is left.
fn xml_output(path: &Path, document: &Document, form: Form) -> Exported<Option<Output>> {
    let Some(old) = existing(path)? else { return Ok(Some(encoded(path, &xml::print(document), in_utf8(form)))) };
    let mut before = xml::parse(&old.text).map_err(|_| faults::damaged_target(path, "it is not well-formed XML"))?;
    // A prefix that the file itself never declared is no reason to rewrite it.
    if before.root.space != xml::Space::Other {
        xscade::declare_prefixes(&mut before);
    }
    if before.versions == document.versions && before.root.same_as(&document.root) {
        return Ok(None);
    }
    let spliced = xml::print_over(document, &before, &old.text).and_then(|text| old.form.encode(&text));
    Ok(Some(match spliced {
        Some(bytes) => Output { path: path.to_owned(), bytes },
        None => encoded(path, &xml::print(document), in_utf8(old.form)),
    }))
}

fn in_utf8(form: Form) -> Form {
    Form { encoding: Encoding::Utf8, byte_order_mark: form.byte_order_mark && form.encoding == Encoding::Utf8, ..form }
}

fn encoded(path: &Path, text: &str, form: Form) -> Output {
    Output {
        path: path.to_owned(),
        bytes: form.encode(text).or_else(|| in_utf8(form).encode(text)).unwrap_or_default(),
    }
}
