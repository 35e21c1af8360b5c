//! Reads the explanations of diagnostic codes, which each crate keeps beside the code that raises them.
//!
//! A section is `## E0401: Title`, prose, and for a code about Scade text two fenced blocks, tagged `scade,wrong`
//! and `scade,right`.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Explanation<'a> {
    pub code: &'a str,
    pub title: &'a str,
    /// Markdown, with the examples.
    pub text: &'a str,
}

/// The sections of all the documents, in the order of their codes.
pub fn explanations<'a>(documents: &[&'a str]) -> Vec<Explanation<'a>> {
    let sections =
        documents.iter().flat_map(|document| document.strip_prefix("## ").unwrap_or(document).split("\n## "));
    let mut all: Vec<Explanation> = sections.filter_map(Explanation::read).collect();
    all.sort_by_key(|explanation| explanation.code);
    all
}

/// The code that a user means by `e401` or `0401`: `E0401`.
pub fn normal_code(typed: &str) -> Option<String> {
    let typed = typed.trim().to_ascii_uppercase();
    let (letter, digits) = match typed.strip_prefix('W') {
        Some(digits) => ('W', digits),
        None => ('E', typed.strip_prefix('E').unwrap_or(&typed)),
    };
    Some(format!("{letter}{:04}", digits.parse::<u16>().ok()?))
}

impl<'a> Explanation<'a> {
    fn read(section: &'a str) -> Option<Self> {
        let (heading, text) = section.split_once('\n').unwrap_or((section, ""));
        let (code, title) = heading.split_once(": ")?;
        (normal_code(code)? == code).then(|| Self { code, title: title.trim(), text: text.trim() })
    }

    /// The fenced block with this tag, such as `scade,wrong`.
    pub fn example(&self, tag: &str) -> Option<&'a str> {
        let (_, rest) = self.text.split_once(&format!("```{tag}\n"))?;
        Some(rest.split_once("```")?.0)
    }

    /// For a terminal: the examples are indented under a caption, in place of their fences.
    pub fn plain_text(&self) -> String {
        let (mut plain, mut in_example) = (format!("{}: {}\n\n", self.code, self.title), false);
        for line in self.text.lines() {
            match line.strip_prefix("```") {
                Some(tag) => {
                    in_example = !in_example;
                    plain += match tag.rsplit(',').next() {
                        Some("wrong") => "Wrong:\n\n",
                        Some("right") => "Right:\n\n",
                        _ => "",
                    };
                }
                None if in_example && !line.is_empty() => plain += &format!("    {line}\n"),
                None => plain += &format!("{line}\n"),
            }
        }
        plain
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const DOCUMENT: &str = "# Codes\n\n## W0002: Later\n\nProse.\n\n## E0001: First: of all\n\nWhy.\n\n\
        ```scade,wrong\nbad\n```\n\n```scade,right\ngood\n```\n";

    #[test]
    fn sections_are_read_in_the_order_of_their_codes() {
        let [first, second] = explanations(&[DOCUMENT])[..] else { panic!("two sections") };
        assert_eq!((first.code, first.title, second.code, second.text), ("E0001", "First: of all", "W0002", "Prose."));
        assert_eq!((first.example("scade,wrong"), second.example("scade,wrong")), (Some("bad\n"), None));
        assert_eq!(first.plain_text(), "E0001: First: of all\n\nWhy.\n\nWrong:\n\n    bad\n\nRight:\n\n    good\n");
    }

    #[test]
    fn a_code_may_be_typed_loosely() {
        assert_eq!(["e401", "0401", "w281"].map(|typed| normal_code(typed).unwrap()), ["E0401", "E0401", "W0281"]);
        assert_eq!(["", "E", "clock", "E99999999"].map(normal_code), [None, None, None, None]);
    }
}
