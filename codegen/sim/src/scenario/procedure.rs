//! Reads `.stp` test procedures.

use std::path::{Path, PathBuf};

use quick_xml::events::{BytesStart, Event};
use syncline_model::diagnostic::Diagnostic;
use syncline_model::{FileId, Place, Span};

use super::Test;

/// The sections of a record, in the order that they run.
const SECTIONS: [&str; 3] = ["inits", "preambles", "scenarios"];

#[derive(Default)]
struct Procedure {
    operator: Option<String>,
    /// The open elements, each with its name if it is a folder or a record.
    open: Vec<(String, Option<String>)>,
    /// Of the record at hand, each with its section.
    files: Vec<(usize, PathBuf, Place)>,
    tests: Vec<Test>,
}

pub(super) fn read(path: &Path, file: FileId, text: &str) -> Result<Vec<Test>, Box<Diagnostic>> {
    let (mut xml, mut procedure) = (quick_xml::Reader::from_str(text), Procedure::default());
    xml.config_mut().expand_empty_elements = true;
    let folder = path.parent().unwrap_or(Path::new(""));
    loop {
        let start = xml.buffer_position() as u32;
        let event = xml.read_event();
        let place = Span { file, start, end: xml.buffer_position() as u32 }.into();
        let fault = |message: String| crate::error("E0804", place, message);
        match event.map_err(|error| fault(format!("this is not well-formed XML: {error}")))? {
            Event::Start(element) => procedure.start(&element, folder, place).map_err(fault)?,
            Event::End(_) => procedure.end(),
            Event::Eof if !procedure.open.is_empty() => return Err(fault("the file is cut short".into())),
            Event::Eof if procedure.tests.is_empty() => return Err(fault("the file has no test record".into())),
            Event::Eof => return Ok(procedure.tests),
            _ => {}
        }
    }
}

impl Procedure {
    fn start(&mut self, element: &BytesStart, folder: &Path, place: Place) -> Result<(), String> {
        let (tag, mut name) = (element.local_name().as_ref().to_owned(), None);
        match tag.as_str() {
            "Procedure" => self.operator = attribute(element, "operator")?.filter(|path| !path.is_empty()),
            _ if self.open.is_empty() => return Err("a test procedure starts with `<Procedure>`".into()),
            _ if self.open.len() > 256 => return Err("elements are nested more than 256 deep".into()),
            "Folder" | "Record" => name = Some(attribute(element, "name")?.unwrap_or_default()),
            "Scenario" => {
                let section = self.open.last().and_then(|(parent, _)| SECTIONS.iter().position(|it| it == parent));
                let section = section.ok_or("a scenario belongs in `inits`, `preambles` or `scenarios`")?;
                let written = attribute(element, "persistAs")?.ok_or("this scenario has no `persistAs`")?;
                self.files.push((section, locate(folder, &written), place));
            }
            _ => {}
        }
        self.open.push((tag, name));
        Ok(())
    }

    fn end(&mut self) {
        if self.open.last().is_some_and(|(tag, _)| tag == "Record") {
            self.files.sort_by_key(|file| file.0);
            let files = self.files.drain(..).map(|(_, path, place)| (path, place)).collect();
            let names: Vec<_> = self.open.iter().filter_map(|(_, name)| name.as_deref()).collect();
            self.tests.push(Test { name: names.join("/"), operator: self.operator.clone(), files });
        }
        self.open.pop();
    }
}

fn attribute(element: &BytesStart, name: &str) -> Result<Option<String>, String> {
    let Some(found) = element.try_get_attribute(name).map_err(|error| error.to_string())? else { return Ok(None) };
    quick_xml::escape::unescape(&found.value).map(|text| Some(text.into_owned())).map_err(|error| error.to_string())
}

/// Follows a path that was written on Windows, where letter case does not count.
pub(super) fn locate(folder: &Path, written: &str) -> PathBuf {
    let start = if written.starts_with('/') { Path::new("/") } else { folder };
    written.split(['\\', '/']).filter(|part| !part.is_empty()).fold(start.to_owned(), |folder, part| {
        if folder.join(part).exists() {
            return folder.join(part);
        }
        let names = folder.join(".").read_dir().into_iter().flatten().flatten().map(|entry| entry.file_name());
        let other_case = names.filter(|name| name.to_string_lossy().to_lowercase() == part.to_lowercase()).min();
        folder.join(other_case.unwrap_or_else(|| part.into()))
    })
}
