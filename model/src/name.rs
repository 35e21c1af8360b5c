use std::cell::Cell;
use std::fmt;
use std::hash::BuildHasher;
use std::ops::Deref;

use rustc_hash::FxBuildHasher;

const RECENT_COUNT: usize = 1024;

thread_local! {
    /// By hash. Threads that read the same few names would otherwise wait for each other at the shared table.
    static RECENT: [Cell<Option<(u64, Name)>>; RECENT_COUNT] = const { [const { Cell::new(None) }; RECENT_COUNT] };
}

/// An interned string. Copying, comparing for equality and hashing take constant time; the order is that of the text.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Default)]
pub struct Name(ustr::Ustr);

impl Name {
    pub fn new(text: &str) -> Self {
        let hash = FxBuildHasher.hash_one(text);
        RECENT.with(|recent| {
            let slot = &recent[hash as usize % RECENT_COUNT];
            let known = slot.get().filter(|&(own, name)| own == hash && name == text);
            let name = known.map_or_else(|| Self(ustr::ustr(text)), |(_, name)| name);
            slot.set(Some((hash, name)));
            name
        })
    }

    pub fn as_str(self) -> &'static str {
        self.0.as_str()
    }
}

impl From<&str> for Name {
    fn from(text: &str) -> Self {
        Self::new(text)
    }
}

impl From<String> for Name {
    fn from(text: String) -> Self {
        Self::new(&text)
    }
}

impl Deref for Name {
    type Target = str;

    fn deref(&self) -> &str {
        self.as_str()
    }
}

impl PartialEq<&str> for Name {
    fn eq(&self, other: &&str) -> bool {
        self.as_str() == *other
    }
}

impl fmt::Display for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self)
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(formatter)
    }
}
