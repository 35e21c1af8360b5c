//! Generates C and writes it to a folder, in which it touches no file that it did not write.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use syncline_c::MARK;
pub use syncline_c::{Api, File, Generated, Options, Report, Stage, emit};
use syncline_check::typed::Program;
use syncline_model::ast::Dialect;
use syncline_model::diagnostic::{Analysis, Diagnostic, Locator};
use syncline_model::files;
use syncline_model::graph::{Model, Settings};
use syncline_model::{FileId, Place, Source};
use syncline_rates::Rates;

type Fallible<T> = Result<T, Box<Diagnostic>>;

/// The file that tells where each line of C comes from.
const MAP_FILE: &str = "syncline_map.json";

/// The table of the rates of the root.
pub const RATES_FILE: &str = "syncline_rates.json";

/// The entries of so many lines are written together, and stay in the cache as their text grows.
const PIECE_LINES: usize = 1024;

/// The extensions of all that is ever generated.
const EXTENSIONS: &[&str] = &["c", "h", "dc", "dh", "json"];

/// The options that `settings` stand for in a model.
pub fn options_of(settings: &Settings, model: &Model) -> Options {
    let legacy_types = model.units.iter().any(|unit| unit.dialect == Dialect::Legacy);
    let api = if settings.kcg_api { Api::Kcg { global_context: false, legacy_types } } else { Api::Native };
    Options { api, main: settings.with_main, optimise: !settings.unoptimised }
}

/// The C of an instantiated program, a [`RATES_FILE`] if its root has rates, and last the map of its lines.
pub fn generate(program: &Program, rates: &Rates, options: &Options, locator: &dyn Locator) -> Fallible<Generated> {
    let mut generated = syncline_c::generate(program, options)?;
    if let Some(root) = program.operators.last()
        && let Some(timing) = rates.operator(&root.path)
    {
        let text = crate::rate_table::json(root.path, timing);
        generated.files.push(File { name: RATES_FILE.into(), text, lines: Vec::new() });
    }
    generated.files.push(File { name: MAP_FILE.into(), text: map(&generated.files, locator), lines: Vec::new() });
    Ok(generated)
}

/// For each file, its lines with the id of an element, or with the name and the line of a text.
fn map(files: &[File], locator: &dyn Locator) -> String {
    let written = serde_json::Value::from_iter(files.iter().map(|file| file.name.as_str()));
    let mut json = format!("{{\"notice\": \"{MARK}\", \"version\": 1, \"written\": {written}, \"files\": {{");
    let file_name = |source: &Source| source.path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let sources: BTreeMap<_, _> = (locator.sources().iter())
        .map(|(file, source)| (file, (source, serde_json::Value::from(file_name(source)).to_string())))
        .collect();
    for (position, file) in files.iter().filter(|file| !file.lines.is_empty()).enumerate() {
        let _ = write!(json, "{}\n\"{}\": [", if position == 0 { "" } else { "," }, file.name);
        let lines: Vec<_> = file.lines.chunk_by(|first, second| first.0 == second.0).collect();
        let piece = |lines: &[&[(u32, Place)]]| {
            lines.iter().fold(String::new(), |piece, places| add_entries(piece, places, &sources))
        };
        let pieces: Vec<String> = lines.par_chunks(PIECE_LINES).map(piece).collect();
        json.reserve(pieces.iter().map(String::len).sum::<usize>() + "\n]\n}}\n".len());
        for (position, piece) in pieces.into_iter().filter(|piece| !piece.is_empty()).enumerate() {
            json += &piece[if position == 0 { ",".len() } else { 0 }..];
        }
        json += "\n]";
    }
    json + "\n}}\n"
}

/// Adds the entries of one line of C, each after a comma. `sources` has each file with its name in JSON.
fn add_entries(mut json: String, places: &[(u32, Place)], sources: &BTreeMap<FileId, (&Source, String)>) -> String {
    let mut last_entry = None;
    for &(line, place) in places {
        if let Some(element) = place.element() {
            let _ = write!(json, ",\n{{\"line\": {line}, \"element\": \"{element}\"}}");
        } else if let Place::Text(span) = place
            && let Some((source, name)) = sources.get(&span.file)
        {
            // Each operation of a line has a place, and most are on one line of the model.
            let source_line = source.line(span.start);
            if last_entry.replace((span.file, source_line)) != Some((span.file, source_line)) {
                let _ = write!(json, ",\n{{\"line\": {line}, \"source\": {name}, \"source_line\": {source_line}}}");
            }
        }
    }
    json
}

/// Whether a plain file starts with the generator's mark. A link is never ours, wherever it leads.
fn is_ours(path: &Path) -> bool {
    let mut first_line = Vec::new();
    fs::symlink_metadata(path).is_ok_and(|metadata| metadata.is_file())
        && fs::File::open(path)
            .and_then(|file| BufReader::new(file.take(256)).read_until(b'\n', &mut first_line))
            .is_ok()
        && String::from_utf8_lossy(&first_line).contains(MARK)
}

/// The files that the last generation into a folder says it wrote. A copy that the user made of one is not among them.
fn listed_files(folder: &Path) -> Vec<String> {
    let mut first_line = String::new();
    let map = folder.join(MAP_FILE);
    if !is_ours(&map) || fs::File::open(map).and_then(|file| BufReader::new(file).read_line(&mut first_line)).is_err() {
        return Vec::new();
    }
    let head: serde_json::Value = serde_json::from_str(&(first_line + "}}")).unwrap_or_default();
    let names = head["written"].as_array().into_iter().flatten().filter_map(|name| name.as_str());
    let is_plain = |name: &&str| {
        let (stem, extension) = name.split_once('.').unwrap_or_default();
        EXTENSIONS.contains(&extension)
            && stem.chars().all(|character| character.is_ascii_alphanumeric() || character == '_')
    };
    names.filter(is_plain).map(str::to_owned).collect()
}

/// Writes the files, and removes those of the last generation that this one does not have. If a file of the user's is
/// in the way, nothing is written. Returns the files that changed.
pub fn write(generated: &Generated, folder: &Path) -> Fallible<Vec<PathBuf>> {
    let error =
        |code, message: String| Box::new(Diagnostic::error(Analysis::Generation, code, Place::Nowhere, message));
    let paths: Vec<PathBuf> = generated.files.iter().map(|file| folder.join(&file.name)).collect();
    if let Some(foreign) = paths.iter().find(|path| fs::symlink_metadata(path).is_ok() && !is_ours(path)) {
        let mut refusal = error("E0705", format!("{} is in the way, and Syncline did not write it", foreign.display()));
        refusal.help = Some("move that file away, or generate into another folder".into());
        return Err(refusal);
    }
    let stale = listed_files(folder).into_iter().filter(|name| generated.files.iter().all(|file| file.name != *name));
    for path in stale.map(|name| folder.join(name)).filter(|path| is_ours(path)) {
        fs::remove_file(&path).map_err(|cause| error("E0793", format!("cannot remove {}: {cause}", path.display())))?;
    }
    let outputs = paths.iter().zip(&generated.files).map(|(path, file)| (path.as_path(), file.text.as_bytes()));
    files::write_each(outputs).map_err(|cause| error("E0793", cause.to_string()))
}
