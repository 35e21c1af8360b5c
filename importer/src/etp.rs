//! What an `.etp` project file says.

use syncline_model::Name;
use syncline_model::ast::Dialect;
use syncline_model::graph::{ScenarioReference, Settings};

use crate::paths::with_slashes;
use crate::xml::Element;

pub const PRODUCT: &str = "@STUDIO:PRODUCT";
pub const SAVE_VERSION: &str = "@SCADE:SAVEVERSION";
pub const NON_ROOT: &str = "@SCADE:NONROOT";
pub const ROOT_NODE: &str = "@GENERATOR:ROOTNODE";

/// Our settings are properties of our own, which SCADE keeps.
pub const OUTPUT_FOLDER: &str = "@SYNCLINE:OUTPUT_FOLDER";
pub const OPTIONS: &str = "@SYNCLINE:OPTIONS";
/// Each operator, then the file of its scenario.
pub const SCENARIOS: &str = "@SYNCLINE:SCENARIOS";
/// On a file that is not a project, and is a library all the same.
pub const LIBRARY: &str = "@SYNCLINE:LIBRARY";

pub fn properties<'e, 'a>(owner: &'e Element<'a>, name: &'e str) -> impl Iterator<Item = &'e Element<'a>> {
    let all = owner.child("props").into_iter().flat_map(|props| props.children_named("Prop"));
    all.filter(move |property| property.attribute("name") == Some(name))
}

pub fn values_of<'e>(property: &'e Element) -> impl Iterator<Item = &'e str> {
    property.children_named("value").map(|value| value.text.trim())
}

pub fn values<'e>(owner: &'e Element, name: &'e str) -> impl Iterator<Item = &'e str> {
    properties(owner, name).flat_map(values_of)
}

pub fn configuration_of<'e>(property: &'e Element) -> Option<&'e str> {
    property.child("configuration").map(|id| id.text.trim()).or(property.attribute("configuration"))
}

/// The kind of a project that is not a Suite model.
pub fn other_product<'e>(project: &'e Element) -> Option<&'e str> {
    let of_a_tool = |product: &&str| !["UK", "NA", "Studio", ""].contains(product);
    values(project, PRODUCT).find(of_a_tool).filter(|_| !values(project, PRODUCT).any(|product| product == "SC"))
}

pub fn dialect(project: &Element) -> Dialect {
    match values(project, SAVE_VERSION).next() {
        Some("SCADE64" | "Vcurrent" | "V400" | "default") | None => Dialect::Legacy,
        Some(_) => Dialect::Current,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    /// An `.xscade` or `.scade` file that the project loads.
    Unit,
    /// One that enters only through an `href`.
    Split,
    Library,
    NoteTypes,
    Other,
}

pub fn written<'e>(file: &'e Element) -> &'e str {
    file.attribute("persistAs").unwrap_or_default()
}

pub fn kind_of(file: &Element) -> FileKind {
    let is = |name| values(file, name).any(|value| value == "true");
    match crate::paths::extension(with_slashes(written(file))).as_str() {
        "etp" | "ron" => FileKind::Library,
        _ if is(LIBRARY) => FileKind::Library,
        "xscade" | "scade" if is(NON_ROOT) => FileKind::Split,
        "xscade" | "scade" => FileKind::Unit,
        "aty" => FileKind::NoteTypes,
        _ => FileKind::Other,
    }
}

pub fn files<'e, 'a>(project: &'e Element<'a>) -> Vec<&'e Element<'a>> {
    let mut files = Vec::new();
    project.walk(&mut |element| files.extend((element.name == "FileRef").then_some(element)));
    files
}

/// The ids of the configurations whose root counts most, in order.
pub fn preferred_configurations<'e>(project: &'e Element) -> Vec<&'e str> {
    let all = project.members("configurations");
    let named = |name| all.iter().find(|it| it.attribute("name") == Some(name))?.attribute("id");
    [project.attribute("defaultConfiguration"), named("KCG"), named("Simulation")].into_iter().flatten().collect()
}

/// The root operators of all the configurations, the likeliest first.
pub fn roots(project: &Element) -> Vec<Name> {
    let preferred = preferred_configurations(project);
    let mut properties: Vec<_> = properties(project, ROOT_NODE).collect();
    properties
        .sort_by_key(|it| preferred.iter().position(|&id| Some(id) == configuration_of(it)).unwrap_or(usize::MAX));
    let paths = properties.into_iter().flat_map(values_of).flat_map(|value| value.split(','));
    paths.map(|path| path.trim().trim_end_matches('/').into()).collect()
}

/// All but the root.
pub fn settings(project: &Element) -> Settings {
    let has = |option| values(project, OPTIONS).any(|value| value == option);
    let words: Vec<&str> = values(project, SCENARIOS).collect();
    let scenario =
        |&[operator, file]: &[&str; 2]| ScenarioReference { file: with_slashes(file), operator: operator.into() };
    Settings {
        root: None,
        output_folder: values(project, OUTPUT_FOLDER).next().map(str::to_owned),
        with_main: has("main"),
        kcg_api: has("kcg_api"),
        unoptimised: has("unoptimised"),
        scenarios: words.as_chunks().0.iter().map(scenario).collect(),
    }
}
