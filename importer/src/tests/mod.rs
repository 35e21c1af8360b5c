//! The tests start from `pump/`, a small project in SCADE's form with one of each thing that is hard to keep.

mod damage;
mod editing;
mod reading;
mod translating;
mod writing;

use std::fs;
use std::path::{Path, PathBuf};

use syncline_model::ElementId;
use syncline_model::convert::{Libraries, export_text, to_core};
use syncline_model::diagnostic::Locator;
use syncline_model::files::{real_path, write_all};
use syncline_model::graph::{Catalog, Element, Model, Operator};

use crate::{LoadOptions, Loaded, export_project, export_ron, load, xml};

const PROJECT: &str = "pump/Pump.etp";
const PACKAGE: &str = "pump/Pump.xscade";
const MAIN: &str = "pump/parts/Main.xscade";
const NOTES: &str = "pump/parts/Main.ann";

const PUMP: [(&str, &str); 6] = [
    (PROJECT, include_str!("pump/Pump.etp")),
    (PACKAGE, include_str!("pump/Pump.xscade")),
    (MAIN, include_str!("pump/parts/Main.xscade")),
    (NOTES, include_str!("pump/parts/Main.ann")),
    ("pump/Spare.xscade", include_str!("pump/Spare.xscade")),
    ("pump/steps.scade", include_str!("pump/steps.scade")),
];

struct Folder(tempfile::TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    fn pump() -> Self {
        Self::with(&PUMP)
    }

    fn path(&self, name: &str) -> PathBuf {
        real_path(self.0.path()).join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    #[track_caller]
    fn replace(&self, name: &str, old: &str, new: &str) {
        let text = self.read(name);
        assert!(text.contains(old), "{name} has no {old}");
        self.write(name, text.replacen(old, new, 1));
    }

    fn load(&self, name: &str) -> Loaded {
        load(&[self.path(name)], &LoadOptions::default())
    }

    /// Saves the project in place, and gives the names of the files that changed.
    fn save(&self, loaded: &Loaded) -> Vec<String> {
        let written = write_all(&export_project(&loaded.model, &self.path(PROJECT), &loaded.files).unwrap()).unwrap();
        written.iter().map(|path| name_of(path)).collect()
    }

    /// Takes the project `from` through a `.ron` file to the project `to`.
    fn copy_through_ron(&self, from: &str, to: &str) {
        write_all(&export_ron(&self.load(from).model, &self.path("stored/model.ron")).unwrap()).unwrap();
        write_all(&export_project(&self.load("stored/model.ron").model, &self.path(to), &[]).unwrap()).unwrap();
    }
}

fn name_of(path: &Path) -> String {
    path.file_name().unwrap().to_string_lossy().into_owned()
}

/// The code, the file and the line of each diagnostic.
fn messages(loaded: &Loaded) -> Vec<String> {
    let each = loaded.diagnostics.iter().map(|found| {
        let location = loaded.model.sources.locate(found.primary.place);
        format!("{} {}:{}", found.code, name_of(&location.file.unwrap()), location.line)
    });
    each.collect()
}

fn line_with(text: &str, part: &str) -> usize {
    text.lines().position(|line| line.contains(part)).unwrap() + 1
}

fn as_text(model: &Model) -> String {
    export_text(&to_core(model), &Catalog::new(model), Libraries::Omit)
}

fn main_operator(model: &Model) -> &Operator {
    model.operator_at("Pump::Main").unwrap().operator
}

fn element<'m>(model: &'m Model, oid: &str) -> Element<'m> {
    let mut found = None;
    main_operator(model).definition.for_each_element(&mut |element, _| {
        if element.tag().foreign.oid.as_ref().is_some_and(|it| it.ends_with(oid)) {
            found = Some(element);
        }
    });
    found.unwrap()
}

fn id(model: &Model, oid: &str) -> ElementId {
    element(model, oid).tag().id
}

#[track_caller]
fn assert_same_tree(original: &str, copy: &str) {
    let [before, after] = [original, copy].map(|text| xml::parse(text).unwrap());
    assert!(before.root.same_as(&after.root), "{original}\ncame back as\n{copy}");
}

/// A project that lists these files.
fn project(files: &[&str]) -> String {
    let listed: String = files.iter().map(|file| format!("<FileRef persistAs=\"{file}\"/>\n")).collect();
    let version = "<Prop name=\"@SCADE:SAVEVERSION\"><value>SCADE65</value></Prop>";
    format!("<Project><props>{version}</props><roots>\n{listed}</roots></Project>")
}

/// An `.xscade` file with the root `kind`.
fn xscade(kind: &str, attributes: &str, content: &str) -> String {
    format!("<{kind} xmlns=\"http://www.esterel-technologies.com/ns/scade/6\" {attributes}>\n{content}\n</{kind}>")
}

fn declaring(content: &str) -> String {
    xscade("File", "", &format!("<declarations>{content}</declarations>"))
}
