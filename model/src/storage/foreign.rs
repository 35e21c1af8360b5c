//! The `scade` field of an element, both ways.

use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::records::{Lines, Unset, lines_of, records};
use crate::Name;
use crate::decode::{self, Encoding, LineEnds};
use crate::files::{relative_path, without_dots};
use crate::graph::{self, ForeignDetails, ForeignFile, ForeignProject, Lifetime, Versions, XmlPart};

records! {
    Foreign {
        oid: Option<String>,
        rank: Option<u32>,
        file: Option<Box<File>>,
        members: Vec<(String, String)>,
        patches: Vec<Patch>,
        project: Option<Box<Project>>,
    }

    File {
        path: String,
        href: Option<String>,
        bare: bool,
        versions: Option<(u32, u32, u32)>,
        form: Vec<Trait>,
        shown: Vec<String>,
        annotations: Option<Bytes>,
    }

    Project {
        folder: String,
        root: Option<String>,
        unread: Vec<String>,
        form: Vec<Trait>,
        lines: Lines,
        attachments: Vec<(String, Bytes)>,
    }

    Bytes {
        form: Vec<Trait>,
        /// Each character is one byte, for a file that no form gives back.
        raw: bool,
        lines: Lines,
    }

    Patch {
        of: Option<Part>,
        path: String,
        change: Option<Change>,
        while_same: Option<String>,
        while_targets_exist: bool,
    }
}

/// How a text differs from UTF-8 with no byte-order mark and `\n` between lines.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum Trait {
    Utf16Le,
    Utf16Be,
    Windows1252,
    Bom,
    CrLf,
    Cr,
}

#[derive(Serialize, Deserialize)]
pub enum Part {
    View,
    Stub,
}

#[derive(Serialize, Deserialize)]
pub enum Change {
    Attribute(String, Option<String>, Option<String>),
    Insert(u32, String),
    Replace(String, String),
    Reorder(String, Vec<u32>),
}

fn hex(fingerprint: u64) -> String {
    format!("{fingerprint:016x}")
}

/// One that is garbled matches nothing.
fn from_hex(text: &str) -> u64 {
    u64::from_str_radix(text, 16).unwrap_or(0)
}

fn traits_of(form: decode::Form) -> Vec<Trait> {
    let encoding = match form.encoding {
        Encoding::Utf8 => None,
        Encoding::Utf16Le => Some(Trait::Utf16Le),
        Encoding::Utf16Be => Some(Trait::Utf16Be),
        Encoding::Windows1252 => Some(Trait::Windows1252),
    };
    let line_ends = match form.line_ends {
        LineEnds::Lf => None,
        LineEnds::CrLf => Some(Trait::CrLf),
        LineEnds::Cr => Some(Trait::Cr),
    };
    [encoding, form.byte_order_mark.then_some(Trait::Bom), line_ends].into_iter().flatten().collect()
}

fn form_of(traits: &[Trait]) -> decode::Form {
    let mut form = decode::Form::default();
    for it in traits {
        match it {
            Trait::Utf16Le => form.encoding = Encoding::Utf16Le,
            Trait::Utf16Be => form.encoding = Encoding::Utf16Be,
            Trait::Windows1252 => form.encoding = Encoding::Windows1252,
            Trait::Bom => form.byte_order_mark = true,
            Trait::CrLf => form.line_ends = LineEnds::CrLf,
            Trait::Cr => form.line_ends = LineEnds::Cr,
        }
    }
    form
}

impl Bytes {
    fn of(bytes: &[u8]) -> Self {
        match decode::decode(bytes.to_vec()) {
            Ok(it) if it.form.encode(&it.text).is_some_and(|again| again == bytes) => {
                Self { form: traits_of(it.form), raw: false, lines: lines_of(&it.text) }
            }
            _ => Self {
                form: vec![],
                raw: true,
                lines: lines_of(&bytes.iter().map(|&it| char::from(it)).collect::<String>()),
            },
        }
    }

    fn into_bytes(self) -> Arc<[u8]> {
        let text = self.lines.join("\n");
        let bytes = match self.raw {
            true => text.chars().map(|it| u8::try_from(it).ok()).collect(),
            false => form_of(&self.form).encode(&text),
        };
        bytes.unwrap_or(text.into_bytes()).into()
    }
}

impl Foreign {
    /// `folder` is that of the stored file.
    pub fn of(foreign: &graph::Foreign, folder: &Path) -> Self {
        let plain = Self { oid: foreign.oid.as_deref().map(str::to_owned), rank: foreign.rank, ..Self::default() };
        let Some(details) = &foreign.details else { return plain };
        Self {
            file: details.file.as_ref().map(|file| Box::new(File::of(file))),
            members: details.members.iter().map(|(name, oid)| (name.to_string(), oid.to_string())).collect(),
            patches: details.patches.iter().map(Patch::of).collect(),
            project: details.project.as_ref().map(|project| Box::new(Project::of(project, folder))),
            ..plain
        }
    }

    pub fn read(self, folder: &Path) -> graph::Foreign {
        let details = ForeignDetails {
            members: self.members.into_iter().map(|(name, oid)| (name.into(), oid.into())).collect(),
            patches: self.patches.into_iter().filter_map(Patch::read).collect(),
            file: self.file.map(|file| file.read()),
            project: self.project.map(|project| Box::new(project.read(folder))),
            home: None,
        };
        let details = (details != ForeignDetails::default()).then(|| Arc::new(details));
        graph::Foreign { oid: self.oid.map(Box::from), rank: self.rank, details }
    }
}

impl File {
    fn of(file: &ForeignFile) -> Self {
        let Versions { language, editor, codegen } = file.versions;
        Self {
            path: file.path.clone(),
            href: file.href.clone(),
            bare: file.is_bare,
            versions: (file.versions != Versions::default()).then_some((language, editor, codegen)),
            form: traits_of(file.form),
            shown: file.shown.clone(),
            annotations: file.annotations.as_deref().map(Bytes::of),
        }
    }

    fn read(self) -> ForeignFile {
        let (language, editor, codegen) = self.versions.unwrap_or_default();
        ForeignFile {
            path: self.path,
            href: self.href,
            is_bare: self.bare,
            versions: Versions { language, editor, codegen },
            form: form_of(&self.form),
            shown: self.shown,
            annotations: self.annotations.map(Bytes::into_bytes),
        }
    }
}

impl Project {
    fn of(project: &ForeignProject, folder: &Path) -> Self {
        Self {
            folder: relative_path(folder, &project.folder),
            root: project.root.map(|root| root.to_string()),
            unread: project.unread.clone(),
            form: traits_of(project.form),
            lines: lines_of(&project.xml),
            attachments: project.attachments.iter().map(|it| (it.path.clone(), Bytes::of(&it.bytes))).collect(),
        }
    }

    fn read(self, folder: &Path) -> ForeignProject {
        let attachment = |(path, bytes): (String, Bytes)| graph::Attachment { path, bytes: bytes.into_bytes() };
        ForeignProject {
            folder: without_dots(&folder.join(self.folder)),
            xml: self.lines.join("\n"),
            form: form_of(&self.form),
            root: self.root.map(Name::from),
            unread: self.unread,
            attachments: self.attachments.into_iter().map(attachment).collect(),
        }
    }
}

impl Patch {
    fn of(patch: &graph::Patch) -> Self {
        Self {
            of: match patch.part {
                XmlPart::Itself => None,
                XmlPart::View => Some(Part::View),
                XmlPart::Stub => Some(Part::Stub),
            },
            path: patch.path.clone(),
            change: Some(match patch.change.clone() {
                graph::Change::Attribute { name, written, original } => Change::Attribute(name, written, original),
                graph::Change::Insert { before, xml } => Change::Insert(before, xml),
                graph::Change::Replace { written, xml } => Change::Replace(hex(written), xml),
                graph::Change::Reorder { written, order } => Change::Reorder(hex(written), order),
            }),
            while_same: match patch.lifetime {
                Lifetime::WhileSame(meaning) => Some(hex(meaning)),
                Lifetime::Always | Lifetime::WhileTargetsExist => None,
            },
            while_targets_exist: patch.lifetime == Lifetime::WhileTargetsExist,
        }
    }

    fn read(self) -> Option<graph::Patch> {
        Some(graph::Patch {
            part: match self.of {
                None => XmlPart::Itself,
                Some(Part::View) => XmlPart::View,
                Some(Part::Stub) => XmlPart::Stub,
            },
            path: self.path,
            change: match self.change? {
                Change::Attribute(name, written, original) => graph::Change::Attribute { name, written, original },
                Change::Insert(before, xml) => graph::Change::Insert { before, xml },
                Change::Replace(written, xml) => graph::Change::Replace { written: from_hex(&written), xml },
                Change::Reorder(written, order) => graph::Change::Reorder { written: from_hex(&written), order },
            },
            lifetime: match self.while_same {
                Some(meaning) => Lifetime::WhileSame(from_hex(&meaning)),
                None if self.while_targets_exist => Lifetime::WhileTargetsExist,
                None => Lifetime::Always,
            },
        })
    }
}
