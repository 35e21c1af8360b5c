//! What the middle of the window shows, and has shown.

use syncline_model::{ElementId, FileId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum View {
    /// One of an operator's pages. A textual or an imported operator has none.
    Operator { id: ElementId, page: Option<ElementId> },
    /// The tables of a package, or of the top level.
    Declarations(Option<ElementId>),
    /// A file of Scade text, to be read.
    Source(FileId),
}

impl View {
    /// All the pages of an operator share one tab.
    fn shares_tab_with(self, other: Self) -> bool {
        match (self, other) {
            (Self::Operator { id, .. }, Self::Operator { id: other, .. }) => id == other,
            _ => self == other,
        }
    }
}

#[derive(Default)]
pub struct Tabs {
    open: Vec<View>,
    current: usize,
    behind: Vec<View>,
    ahead: Vec<View>,
}

impl Tabs {
    pub fn all(&self) -> &[View] {
        &self.open
    }

    pub fn current(&self) -> Option<View> {
        self.open.get(self.current).copied()
    }

    pub fn visit(&mut self, view: View) {
        if self.current() != Some(view) {
            self.behind.extend(self.current());
            self.ahead.clear();
            self.show(view);
        }
    }

    fn show(&mut self, view: View) {
        self.current = self.open.iter().position(|tab| tab.shares_tab_with(view)).unwrap_or(self.open.len());
        match self.open.get_mut(self.current) {
            Some(tab) => *tab = view,
            None => self.open.push(view),
        }
    }

    pub fn can_go_back(&self) -> bool {
        !self.behind.is_empty()
    }

    pub fn can_go_forward(&self) -> bool {
        !self.ahead.is_empty()
    }

    pub fn go_back(&mut self) {
        if let Some(view) = self.behind.pop() {
            self.ahead.extend(self.current());
            self.show(view);
        }
    }

    pub fn go_forward(&mut self) {
        if let Some(view) = self.ahead.pop() {
            self.behind.extend(self.current());
            self.show(view);
        }
    }

    /// The tab `offset` places to the right, going round.
    pub fn neighbour(&self, offset: isize) -> Option<View> {
        let index = (self.current as isize + offset).checked_rem_euclid(self.open.len() as isize)?;
        self.open.get(index as usize).copied()
    }

    pub fn close(&mut self, view: View) {
        self.replace_open(|tab| (tab != view).then_some(tab));
    }

    /// After an edit, puts in the place of each view what is left of it.
    pub fn mend(&mut self, remains: impl Fn(View) -> Option<View>) {
        self.replace_open(&remains);
        for visited in [&mut self.behind, &mut self.ahead] {
            *visited = visited.iter().copied().filter_map(&remains).collect();
            visited.dedup();
        }
    }

    fn replace_open(&mut self, remains: impl Fn(View) -> Option<View>) {
        let kept: Vec<_> = self.open.iter().copied().map(remains).collect();
        let kept_before = kept.iter().take(self.current).flatten().count();
        self.open = kept.into_iter().flatten().collect();
        self.current = kept_before.min(self.open.len().saturating_sub(1));
    }
}
