//! The `.etp` file: the one that the model came with, or a new one, brought in line with the model.

use std::path::Path;

use rustc_hash::FxHashSet;
use syncline_model::ast::Dialect;
use syncline_model::files::{real_path, relative_path, without_dots};
use syncline_model::graph::{ForeignProject, LibraryReference, Model, Settings, Versions};

use super::Plan;
use crate::etp::{self, FileKind};
use crate::paths::{self, key, with_backslashes};
use crate::xml::{self, Document, Element, Space};
use crate::xscade::Root;

type Xml = Element<'static>;

const LIBRARIES: (&str, &str) = ("vsp;etp", "SCADE Libraries");
const MODEL_FILES: (&str, &str) = ("xscade;scade", "Model Files");

pub(super) fn document(model: &Model, plan: &Plan) -> Document<'static> {
    let blank = ForeignProject::default();
    let kept = model.foreign.project().unwrap_or(&blank);
    let old = xml::parse(&kept.xml).ok().map(|old| old.root.detached());
    let is_new = old.is_none();
    let mut project = Project::of(old.unwrap_or_else(|| element("Project").with("id", "1").with("oid_count", "1")));
    if is_new {
        project.start(model, plan);
    }
    let units = plan.files.iter().filter(|file| matches!(file.root, Root::File(_))).map(|file| &*file.path).collect();
    let mut listing =
        Listing { model, plan, kept, units, files: FxHashSet::default(), references: FxHashSet::default() };
    listing.revise(&mut project.root);
    for reference in model.references.iter().filter(|it| !listing.references.contains(&it.tag.id)) {
        let is_project = ["etp", "ron"].contains(&paths::extension(&reference.written).as_str());
        project.add_file(LIBRARIES, listing.path_to(reference), (!is_project).then_some(etp::LIBRARY));
    }
    for file in plan.files.iter().filter(|file| !listing.files.contains(file.path.as_str())) {
        // A project need not list its split files, and one that did not stays so.
        let is_split = matches!(file.root, Root::Declaration(_));
        if is_new || !is_split {
            project.add_file(MODEL_FILES, with_backslashes(&file.path), is_split.then_some(etp::NON_ROOT));
        }
    }
    project.set_root(model, kept);
    project.set_settings(model, &plan.places.folder);
    Document { root: project.root, versions: Versions::default() }
}

fn element(name: &'static str) -> Xml {
    Element::new(Space::Other, name)
}

/// The child of that name, which is made if need be, in SCADE's order.
fn role_mut<'x>(owner: &'x mut Xml, name: &'static str) -> &'x mut Xml {
    let at = owner.children.iter().position(|child| child.name == name).unwrap_or_else(|| {
        let before = ["props", "roots"].into_iter().take_while(|&earlier| earlier != name);
        let at = before.filter(|earlier| owner.child(earlier).is_some()).count();
        owner.children.insert(at, element(name));
        at
    });
    &mut owner.children[at]
}

/// Goes through the files that the project listed.
struct Listing<'a> {
    model: &'a Model,
    plan: &'a Plan<'a>,
    kept: &'a ForeignProject,
    /// The paths of the planned files that are not split files.
    units: FxHashSet<&'a str>,
    /// What it has come across.
    files: FxHashSet<&'a str>,
    references: FxHashSet<syncline_model::ElementId>,
}

impl Listing<'_> {
    fn revise(&mut self, parent: &mut Xml) {
        parent.children.retain_mut(|child| {
            if child.name != "FileRef" {
                let had_members = child.name == "elements" && !child.children.is_empty();
                self.revise(child);
                return !(had_members && child.children.is_empty());
            }
            let Some(path) = self.new_path(child) else { return false };
            if key(&path) != key(etp::written(child)) {
                child.set_attribute("persistAs", path);
            }
            // The reader finds an entry at any depth.
            self.revise(child);
            true
        });
    }

    /// `None` for a file that has left the model.
    fn new_path(&mut self, listed: &Xml) -> Option<String> {
        let (written, kind) = (etp::written(listed), etp::kind_of(listed));
        let (folder, moved) = (&self.plan.places.folder, &self.plan.places.moved);
        let target = paths::resolve(&self.kept.folder, written);
        let has_moved = *folder != self.kept.folder;
        if kind == FileKind::Library {
            let is_it = |it: &&LibraryReference| match &it.target {
                Some(known) if real_path(known) == target => true,
                known => it.written == written && !known.as_ref().is_some_and(|known| known.exists()),
            };
            let reference = self.model.references.iter().find(is_it)?;
            self.references.insert(reference.tag.id);
            return Some(if has_moved { self.path_to(reference) } else { written.to_owned() });
        }
        if let Some(path) =
            moved.get(&key(written)).or_else(|| moved.get(&key(&relative_path(&self.kept.folder, &target))))
        {
            // Under the entry of a split file, a unit that has taken its path would not be read.
            if kind == FileKind::Split && self.units.contains(path.as_str()) {
                return None;
            }
            self.files.insert(path);
            let stays = paths::resolve(folder, written) == real_path(&self.plan.places.full(path));
            return Some(if stays { written.to_owned() } else { with_backslashes(path) });
        }
        let is_kept =
            matches!(kind, FileKind::Other | FileKind::NoteTypes) || self.kept.unread.iter().any(|it| it == written);
        let is_left_behind = has_moved && !paths::is_elsewhere(written) && target.is_file();
        is_kept.then(|| {
            if is_left_behind { with_backslashes(&relative_path(folder, &target)) } else { written.to_owned() }
        })
    }

    fn path_to(&self, reference: &LibraryReference) -> String {
        match &reference.target {
            Some(target) => with_backslashes(&relative_path(&self.plan.places.folder, &real_path(target))),
            None => reference.written.clone(),
        }
    }
}

struct Project {
    root: Xml,
    last_id: u64,
}

impl Project {
    fn of(root: Xml) -> Self {
        let mut last_id = 0;
        root.walk(&mut |inner| {
            let numbers = ["id", "oid_count"].into_iter().filter_map(|name| inner.attribute(name)?.parse::<u32>().ok());
            last_id = numbers.fold(last_id, u32::max);
        });
        Self { root, last_id: last_id.into() }
    }

    fn fresh(&mut self, name: &'static str) -> Xml {
        self.last_id += 1;
        self.root.set_attribute("oid_count", self.last_id.to_string());
        element(name).with("id", self.last_id.to_string())
    }

    /// What SCADE puts in a new project.
    fn start(&mut self, model: &Model, plan: &Plan) {
        let configuration = self.fresh("Configuration").with("name", "KCG");
        let id = self.last_id.to_string();
        self.root.set_attribute("defaultConfiguration", id.clone());
        role_mut(&mut self.root, "configurations").children.push(configuration);
        let is_legacy = !model.units.is_empty() && model.units.iter().all(|unit| unit.dialect == Dialect::Legacy);
        self.set(etp::PRODUCT, None, vec!["SC".to_owned()]);
        self.set(etp::SAVE_VERSION, None, vec![if is_legacy { "SCADE64" } else { "SCADE65" }.to_owned()]);
        let first =
            plan.files.iter().find(|it| matches!(it.root, Root::File(_)) && paths::extension(&it.path) == "xscade");
        self.set("@SCADE:DEFAULTFILE", None, first.map(|file| with_backslashes(&file.path)).into_iter().collect());
        self.set("@STUDIO:TOOLCONF", None, vec!["Code Generator".to_owned(), id]);
        self.folder(LIBRARIES);
        self.folder(MODEL_FILES);
    }

    fn folder(&mut self, (extensions, name): (&'static str, &'static str)) -> &mut Xml {
        let is_it = |it: &Xml| it.name == "Folder" && it.attribute("extensions") == Some(extensions);
        let at = role_mut(&mut self.root, "roots").children.iter().position(is_it).unwrap_or_else(|| {
            let folder = self.fresh("Folder").with("extensions", extensions).with("name", name);
            let roots = role_mut(&mut self.root, "roots");
            roots.children.push(folder);
            roots.children.len() - 1
        });
        &mut role_mut(&mut self.root, "roots").children[at]
    }

    fn property(&mut self, name: &'static str, configuration: Option<&str>, values: Vec<String>) -> Xml {
        let values = values.into_iter().map(|value| element("value").with_text(value));
        let configuration = configuration.map(|id| element("configuration").with_text(id.to_owned()));
        self.fresh("Prop").with("name", name).with_children(values.chain(configuration))
    }

    fn add_file(&mut self, folder: (&'static str, &'static str), path: String, mark: Option<&'static str>) {
        let file = self.fresh("FileRef").with("persistAs", path);
        let file = file.with_role("props", mark.map(|name| self.property(name, None, vec!["true".to_owned()])));
        role_mut(self.folder(folder), "elements").children.push(file);
    }

    /// With no values, removes the property.
    fn set(&mut self, name: &'static str, configuration: Option<&str>, values: Vec<String>) {
        let is_it = |it: &Xml| it.attribute("name") == Some(name) && etp::configuration_of(it) == configuration;
        match self.root.child("props").and_then(|props| props.children.iter().position(is_it)) {
            None if values.is_empty() => {}
            None => {
                let property = self.property(name, configuration, values);
                role_mut(&mut self.root, "props").children.push(property);
            }
            Some(at) if values.is_empty() => _ = role_mut(&mut self.root, "props").children.remove(at),
            Some(at) => {
                let children = &mut role_mut(&mut self.root, "props").children[at].children;
                children.retain(|child| child.name != "value");
                children.splice(0..0, values.into_iter().map(|value| element("value").with_text(value)));
            }
        }
    }

    fn set_root(&mut self, model: &Model, kept: &ForeignProject) {
        match (model.settings.root, kept.root) {
            (new, old) if new == old => {}
            (Some(root), _) => {
                let configuration = etp::preferred_configurations(&self.root).first().map(|&id| id.to_owned());
                self.set(etp::ROOT_NODE, configuration.as_deref(), vec![root.to_string()]);
            }
            (None, old) => role_mut(&mut self.root, "props").children.retain(|it| {
                it.attribute("name") != Some(etp::ROOT_NODE) || !etp::values_of(it).any(|path| old == Some(path.into()))
            }),
        }
    }

    /// A property that says the same already stays as it is written.
    fn set_settings(&mut self, model: &Model, folder: &Path) {
        let home = model.foreign.details.as_ref().and_then(|details| details.home.as_deref()).unwrap_or(folder);
        let old = settings_as_properties(&etp::settings(&self.root), folder, folder);
        for (new, old) in settings_as_properties(&model.settings, home, folder).into_iter().zip(old) {
            if new != old {
                self.set(new.0, None, new.1);
            }
        }
    }
}

/// For a project in `folder`, of settings whose paths start at `home`.
fn settings_as_properties(settings: &Settings, home: &Path, folder: &Path) -> [(&'static str, Vec<String>); 3] {
    let options = [("main", settings.with_main), ("kcg_api", settings.kcg_api), ("unoptimised", settings.unoptimised)];
    let moved = |file: &str| with_backslashes(&relative_path(folder, &without_dots(&home.join(file))));
    let scenarios = settings.scenarios.iter().flat_map(|it| [it.operator.to_string(), moved(&it.file)]);
    [
        (etp::OUTPUT_FOLDER, settings.output_folder.iter().cloned().collect()),
        (etp::OPTIONS, options.iter().filter(|(_, on)| *on).map(|(word, _)| word.to_string()).collect()),
        (etp::SCENARIOS, scenarios.collect()),
    ]
}
