//! Reads the listed model files and their split files, and puts each split file in its place.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use syncline_model::files::folder_of;
use syncline_model::graph::{Change, Declaration, Foreign, Lifetime, Patch, UnitContent, XmlPart};
use syncline_model::{ElementId, FileId, MAX_NESTING, Place, with_large_stack};

use super::member::{self, Job, Member, Outcome, Standing};
use super::{FileRead, Loader, MAX_FILE_DEPTH, Progress, Purpose, UnitRead};
use crate::tags::tag_mut;
use crate::xml::{self, Element, Space};
use crate::xscade::Stub;
use crate::{faults, paths};

impl Loader<'_> {
    pub(super) fn read_members(&mut self) {
        let mut members: Vec<Option<Member>> = Vec::new();
        while members.len() < self.jobs.len() {
            let first = members.len();
            let outcomes = self.read_level(first);
            let files: Vec<FileId> = outcomes.iter().map(|outcome| outcome.file).collect();
            members.extend(outcomes.into_iter().zip(first..).map(|(outcome, job)| self.accept(job, outcome)));
            for (job, file) in (first..).zip(files) {
                for stub in members[job].iter().flat_map(|member| &member.stubs) {
                    self.list_split_file(job, file, stub);
                }
            }
        }
        self.assemble(members);
    }

    fn read_level(&self, first: usize) -> Vec<Outcome> {
        let (options, home, total) = (self.options, &self.home, self.jobs.len());
        let done = AtomicUsize::new(first);
        let read = |job: &Job| {
            let outcome = with_large_stack(|| member::read(job, home, options.purpose));
            if let Some(progress) = &options.progress {
                progress(Progress { done: done.fetch_add(1, Ordering::Relaxed) + 1, total });
            }
            outcome
        };
        match &self.jobs[first..] {
            [only] => vec![read(only)],
            jobs => jobs.par_iter().with_max_len(1).map(read).collect(),
        }
    }

    fn accept(&mut self, job: usize, outcome: Outcome) -> Option<Member> {
        self.loaded.model.sources.insert(outcome.file, Arc::new(outcome.source));
        let (path, group) = (self.jobs[job].path.clone(), self.jobs[job].group);
        match outcome.member {
            Ok(Some(mut member)) => {
                let paths = std::iter::once(path).chain(member.annotations.take());
                self.loaded.files.extend(paths.map(|path| FileRead { path, own: group == 0 }));
                self.loaded.diagnostics.append(&mut member.warnings);
                self.mentioned.extend(&member.mentioned);
                return Some(member);
            }
            Ok(None) => _ = self.claimed.remove(&path),
            Err(fault) => self.report_damage(group, *fault),
        }
        None
    }

    fn list_split_file(&mut self, parent: usize, file: FileId, stub: &Stub) {
        let Job { group, standing, order, .. } = self.jobs[parent];
        let place = Place::Line { file, line: stub.line };
        let path = paths::resolve(folder_of(&self.jobs[parent].path), &stub.href);
        let (files_above, packages_above) = match standing {
            Standing::Split { files_above, packages_above, .. } => (files_above + 1, packages_above + stub.depth),
            _ => (1, stub.depth),
        };
        if !path.is_file() {
            self.report_missing(&path, faults::missing_file(place, &stub.href));
        } else if files_above > MAX_FILE_DEPTH {
            self.report_damage(
                group,
                faults::past_limit(place, &format!("split files nest over {MAX_FILE_DEPTH} deep")),
            );
        } else if packages_above > MAX_NESTING / 2 {
            let what = format!("a split file is in over {} packages", MAX_NESTING / 2);
            self.report_damage(group, faults::past_limit(place, &what));
        } else if self.claimed.insert(path.clone()) {
            let standing = Standing::Split { parent, stub: stub.id, files_above, packages_above };
            self.jobs.push(Job { path, group, standing, order });
        } else {
            let above = |&job: &usize| match self.jobs[job].standing {
                Standing::Split { parent, .. } => Some(parent),
                _ => None,
            };
            let is_circle = std::iter::successors(Some(parent), above).any(|job| self.jobs[job].path == path);
            self.report(if is_circle { faults::circle } else { faults::named_twice }(place, &stub.href));
        }
    }

    /// A split file comes after the file that names it, so from the last, each is whole when its turn comes.
    fn assemble(&mut self, members: Vec<Option<Member>>) {
        let mut split_files: FxHashMap<(usize, ElementId), Member> = FxHashMap::default();
        for (index, (job, member)) in std::mem::take(&mut self.jobs).into_iter().zip(members).enumerate().rev() {
            let Some(mut member) = member else { continue };
            let mut parts = FxHashMap::default();
            for stub in &member.stubs {
                let part = split_files.remove(&(index, stub.id));
                member.digest = member::digest((member.digest, part.as_ref().map(|part| part.digest)));
                parts.insert(stub.id, part);
            }
            if let UnitContent::Declarations(declarations) = &mut member.unit.content {
                let keeps_foreign = self.options.purpose == Purpose::Edit && job.group == 0;
                Filling { parts, keeps_foreign }.fill(declarations, &mut member.unit.tag.foreign);
            }
            if let Standing::Split { parent, stub, .. } = job.standing {
                split_files.insert((parent, stub), member);
            } else {
                let Member { unit, digest, .. } = member;
                self.groups[job.group].units.push(UnitRead { order: job.order, unit, path: job.path, digest });
            }
        }
    }
}

struct Filling {
    /// What each stub of a file stands for, if that could be read.
    parts: FxHashMap<ElementId, Option<Member>>,
    keeps_foreign: bool,
}

impl Filling {
    fn fill(&mut self, declarations: &mut Vec<Declaration>, owner: &mut Foreign) {
        if self.parts.is_empty() {
            return;
        }
        let mut unread = Vec::new();
        for mut declaration in std::mem::take(declarations) {
            match (self.parts.remove(&declaration.tag().id), &mut declaration) {
                (Some(Some(part)), _) => declarations.extend(self.join(&declaration, part)),
                (Some(None), _) => unread.push((declarations.len(), declaration)),
                (None, Declaration::Package(package)) => {
                    self.fill(&mut package.declarations, &mut package.tag.foreign);
                    declarations.push(declaration);
                }
                (None, _) => declarations.push(declaration),
            }
        }
        for (at, stub) in unread.into_iter().filter(|_| self.keeps_foreign) {
            let kind = if matches!(stub, Declaration::Package(_)) { "Package" } else { "Operator" };
            let element = Element::new(Space::Language, kind).with("name", stub.name().as_str());
            let xml = xml::print_compact(&element.with_optional("href", href_of(&stub)));
            let change = Change::Insert { before: (declarations.len() - at) as u32, xml };
            let path = "declarations".to_owned();
            owner.details_mut().patches.push(Patch { part: XmlPart::Itself, path, change, lifetime: Lifetime::Always });
        }
    }

    /// The root of a split file, with what its file and its stub have to be written back with.
    fn join(&self, stub: &Declaration, part: Member) -> Option<Declaration> {
        let UnitContent::Declarations(declarations) = part.unit.content else { return None };
        let mut root = declarations.into_iter().next()?;
        if let Some(file) = part.unit.tag.foreign.file() {
            let name = root.name();
            let details = tag_mut(&mut root).foreign.details_mut();
            details.file.insert(file.clone()).href = href_of(stub);
            details.patches.extend(stub.tag().foreign.details.iter().flat_map(|it| it.patches.iter().cloned()));
            if name != stub.name() {
                let [written, original] = [name, stub.name()].map(|name| Some(name.to_string()));
                let change = Change::Attribute { name: "name".to_owned(), written, original };
                details.patches.push(Patch {
                    part: XmlPart::Stub,
                    path: String::new(),
                    change,
                    lifetime: Lifetime::Always,
                });
            }
        }
        Some(root)
    }
}

fn href_of(stub: &Declaration) -> Option<String> {
    stub.tag().foreign.file()?.href.clone()
}
