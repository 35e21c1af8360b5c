//! Text to tokens. A common slip, such as `==`, is reported and read as what was meant.

use super::quoting::quoted_length;
use super::report::{self, Report, shortened};
use super::token::{Kind, Token, is_word_byte};
use crate::ast::{InfixOp, LiteralValue, UnaryOp};

/// What stands between two tokens, other than space.
#[derive(Clone, Copy, Debug)]
pub struct Trivia {
    pub kind: TriviaKind,
    pub start: u32,
    pub end: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TriviaKind {
    LineComment,
    BlockComment,
    Pragma,
    /// `?comment"text"`, by which the stored syntax keeps a note to the letter.
    ExactNote,
}

#[derive(Default)]
pub struct Lexed {
    /// The last is [`Kind::Eof`].
    pub tokens: Vec<Token>,
    pub trivia: Vec<Trivia>,
    /// Each short pragma: the index of the token after it, and where its text starts and ends.
    pub instances: Vec<(u32, u32, u32)>,
}

const MAX_BYTES: usize = 1 << 30;

pub fn lex(text: &str, report: &mut Report) -> Lexed {
    let mut lexer =
        Lexer { text, start: 0, at: 0, starts_line: true, in_conflict: false, lexed: Lexed::default(), report };
    if text.len() > MAX_BYTES {
        lexer.error(report::PAST_LIMIT, "this text is larger than 1 GB", "split it into several files");
        lexer.text = "";
    }
    // Enough for most texts, so that a long list is not copied as it grows. Room that stays empty costs nothing.
    let _ = lexer.lexed.tokens.try_reserve(lexer.text.len() / 3);
    while lexer.at < lexer.text.len() {
        lexer.start = lexer.at;
        lexer.step();
    }
    lexer.start = lexer.at;
    lexer.token(Kind::Eof, 0);
    lexer.lexed
}

struct Lexer<'a> {
    text: &'a str,
    /// Where the lexeme being read starts.
    start: usize,
    at: usize,
    starts_line: bool,
    in_conflict: bool,
    lexed: Lexed,
    report: &'a mut Report,
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    fn lexeme(&self) -> &'a str {
        &self.text[self.start..self.at]
    }

    fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) {
        self.at += self.rest().iter().take_while(|&&byte| wanted(byte)).count();
    }

    fn skip_line(&mut self) {
        self.at += memchr::memchr2(b'\n', b'\r', self.rest()).unwrap_or(self.rest().len());
    }

    /// Ends the lexeme `length` bytes further on.
    fn token(&mut self, kind: Kind, length: usize) {
        self.at += length;
        let starts_line = std::mem::take(&mut self.starts_line);
        self.lexed.tokens.push(Token { kind, starts_line, start: self.start as u32, end: self.at as u32 });
    }

    fn trivia(&mut self, kind: TriviaKind) {
        self.starts_line |= self.lexeme().contains('\n');
        self.lexed.trivia.push(Trivia { kind, start: self.start as u32, end: self.at as u32 });
    }

    fn error(&mut self, code: &'static str, message: impl Into<String>, help: impl Into<String>) {
        let error = self.report.error(code, self.start as u32..self.at as u32, message);
        self.report.add(error.with_help(help));
    }

    fn step(&mut self) {
        match self.rest() {
            [b' ' | b'\t' | b'\x0c', ..] => self.skip_while(|byte| matches!(byte, b' ' | b'\t' | b'\x0c')),
            [b'\n' | b'\r', ..] => {
                self.starts_line = true;
                self.at += 1;
            }
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => self.word(),
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => self.number(),
            [b'-', b'-', ..] => self.line_comment(),
            [b'/', b'*', ..] => self.block_comment("*/"),
            [b'#', ..] => self.hash(),
            [b'\'', ..] => self.apostrophe(),
            [b'`', ..] => self.quoted(Kind::Name),
            [b'?', ..] => self.question(),
            [b'$', ..] => self.infix_name(),
            [b'+' | b'-', b'$', ..] if self.infix_name_length(self.at + 1).is_none() => self.token(Kind::UnaryName, 2),
            [b'<' | b'=' | b'>' | b'|', ..] if self.at_conflict_marker() => self.conflict(),
            [b'=', b'=', ..] | [b':', b'=', ..] => self.foreign(Kind::Equal, 2),
            [b'!' | b'/', b'=', ..] => self.foreign(Kind::NotEqual, 2),
            [b'&', b'&', ..] => self.foreign(Kind::And, 2),
            [b'|', b'|', ..] => self.foreign(Kind::Or, 2),
            [b'!', ..] => self.foreign(Kind::Not, 1),
            [b'%', ..] => self.foreign(Kind::Mod, 1),
            [b'/', b'/', ..] | [b'(', b'*', ..] => self.foreign_comment(),
            [0xef, 0xbb, 0xbf, ..] if self.at == 0 => self.at += 3,
            rest => match symbol(rest) {
                Some(kind) => self.token(kind, kind.text().len()),
                None => self.stray(),
            },
        }
    }

    fn word(&mut self) {
        self.skip_while(is_word_byte);
        match self.rest().first() {
            Some(b'$') if UnaryOp::from_text(self.lexeme()).is_some() => self.token(Kind::UnaryName, 1),
            Some(0x80..) if self.text[self.at..].starts_with(char::is_alphabetic) => self.accented_word(),
            _ if self.lexeme() == "_" => self.token(Kind::Underscore, 0),
            _ => self.token(Kind::keyword(self.lexeme()).unwrap_or(Kind::Name), 0),
        }
    }

    fn accented_word(&mut self) {
        let rest = &self.text[self.at..];
        self.at += rest.find(|next: char| !next.is_alphanumeric() && next != '_').unwrap_or(rest.len());
        let message = format!("the name `{}` has a letter that is not ASCII", shortened(self.lexeme()));
        if !self.report.has(&message) {
            self.error(report::STRAY_CHARACTER, message, "a name is made of `a` to `z`, `A` to `Z`, digits and `_`");
        }
        self.token(Kind::Name, 0);
    }

    fn number(&mut self) {
        self.skip_while(|byte| byte.is_ascii_digit());
        if self.rest().starts_with(b".") && !self.rest().starts_with(b"..") {
            self.at += 1;
            self.skip_while(|byte| byte.is_ascii_digit());
        }
        if let [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] = self.rest() {
            self.at += 2;
        }
        self.skip_while(is_word_byte);
        if LiteralValue::parse(self.lexeme()).is_some() {
            return self.token(Kind::Number, 0);
        }
        let message = format!("`{}` is not a number", shortened(self.lexeme()));
        self.error(report::BAD_LITERAL, message, number_help(self.lexeme()));
        self.token(Kind::Invalid, 0);
    }

    fn line_comment(&mut self) {
        self.skip_line();
        self.trivia(TriviaKind::LineComment);
    }

    fn block_comment(&mut self, closer: &str) {
        self.at += 2;
        match memchr::memmem::find(self.rest(), closer.as_bytes()) {
            Some(length) => {
                self.at += length + 2;
                self.trivia(TriviaKind::BlockComment);
            }
            None => self.never_closed("comment", closer),
        }
    }

    fn never_closed(&mut self, what: &str, closer: &str) {
        self.error(report::UNCLOSED_COMMENT, format!("this {what} is never closed"), format!("end it with `{closer}`"));
        self.token(Kind::Invalid, self.rest().len());
    }

    fn hash(&mut self) {
        self.at += 1;
        match self.rest().first() {
            Some(b'"') => self.at += quoted_length(self.rest()).unwrap_or(0),
            _ => self.skip_while(is_word_byte),
        }
        match self.lexeme() {
            "#" => self.token(Kind::Hash, 0),
            "#pragma" => self.pragma(),
            _ => self.lexed.instances.push((self.lexed.tokens.len() as u32, self.start as u32 + 1, self.at as u32)),
        }
    }

    fn pragma(&mut self) {
        let mut rest = self.rest();
        while let Some(hash) = memchr::memchr(b'#', rest) {
            rest = &rest[hash + 1..];
            if let Some(after) = rest.strip_prefix(b"end") {
                self.at = self.text.len() - after.len();
                return self.trivia(TriviaKind::Pragma);
            }
            rest = rest.strip_prefix(b"#").unwrap_or(rest);
        }
        self.never_closed("pragma", "#end");
    }

    fn apostrophe(&mut self) {
        match self.rest() {
            [_, b' '..=b'~', b'\'', ..] => return self.token(Kind::Character, 3),
            [_, b'\\', b'x', high, low, b'\'', ..] if high.is_ascii_hexdigit() && low.is_ascii_hexdigit() => {
                return self.token(Kind::Character, 6);
            }
            [_, b'`', ..] => {
                self.at += 1;
                return self.quoted(Kind::QuotedName);
            }
            [_, b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => {
                self.at += 1;
                self.skip_while(is_word_byte);
                if !self.rest().starts_with(b"'") {
                    return self.token(Kind::QuotedName, 0);
                }
            }
            _ => self.at += 1,
        }
        self.at += self.rest().iter().take(5).position(|&byte| byte == b'\'').map_or(0, |length| length + 1);
        let help = "write one ASCII character between quotes, as in `'a'`, or its code, as in `'\\x0a'`";
        self.error(report::BAD_LITERAL, "this is not a character", help);
        self.token(Kind::Invalid, 0);
    }

    fn quoted(&mut self, kind: Kind) {
        if let Some(length) = quoted_length(self.rest()) {
            return self.token(kind, length);
        }
        self.skip_line();
        self.error(report::UNCLOSED_COMMENT, "this quote is never closed", "close it on the same line, or remove it");
        self.token(Kind::Invalid, 0);
    }

    fn question(&mut self) {
        self.at += 1;
        if self.rest().starts_with(b"\"") {
            return self.quoted(Kind::Unparsed);
        }
        let note = ["comment", "trailing", "closing", "pragma"].iter().find_map(|label| {
            let quoted = self.rest().strip_prefix(label.as_bytes()).filter(|rest| rest.starts_with(b"\""))?;
            Some(label.len() + quoted_length(quoted)?)
        });
        match note {
            Some(length) => {
                self.at += length;
                self.trivia(TriviaKind::ExactNote);
            }
            None => self.token(Kind::Question, 0),
        }
    }

    /// The length of the name such as `$+$` whose first `$` is at `start`, if it is one.
    fn infix_name_length(&self, start: usize) -> Option<usize> {
        let inside = &self.text[start + 1..];
        let length = inside.bytes().take(6).position(|byte| byte == b'$')?;
        InfixOp::from_text(&inside[..length]).map(|_| length + 2)
    }

    fn infix_name(&mut self) {
        match self.infix_name_length(self.at) {
            Some(length) => self.token(Kind::InfixName, length),
            None => self.stray(),
        }
    }

    fn foreign(&mut self, meant: Kind, length: usize) {
        self.token(meant, length);
        let message = format!("`{}` is not an operator of Scade", self.lexeme());
        self.error(report::FOREIGN_SPELLING, message, format!("write `{}`", meant.text()));
    }

    fn foreign_comment(&mut self) {
        self.at += 2;
        let opener = self.lexeme();
        let help = "write `--` before a comment, or `/*` and `*/` around it";
        self.error(report::FOREIGN_SPELLING, format!("`{opener}` does not start a comment in Scade"), help);
        self.at = self.start;
        if opener == "//" { self.line_comment() } else { self.block_comment("*)") }
    }

    fn at_conflict_marker(&self) -> bool {
        let at_margin = self.at == 0 || matches!(self.text.as_bytes()[self.at - 1], b'\n' | b'\r');
        at_margin && self.rest().get(..7).is_some_and(|marker| marker.iter().all(|&byte| byte == marker[0]))
    }

    /// Reports a conflict once, and reads its first side alone.
    fn conflict(&mut self) {
        let opens = self.rest().starts_with(b"<");
        let closes = self.rest().starts_with(b">");
        self.skip_line();
        let help = "keep one side, and delete the other and the lines `<<<<<<<`, `=======` and `>>>>>>>`";
        if opens || !self.in_conflict {
            self.error(report::MERGE_CONFLICT, "this is the marker of an unresolved merge conflict", help);
        }
        if self.in_conflict && !opens && !closes {
            self.at += memchr::memmem::find(self.rest(), b"\n>>>>>>>").unwrap_or(self.rest().len());
        }
        self.in_conflict = !closes && (opens || self.in_conflict);
    }

    fn stray(&mut self) {
        let Some(character) = self.text[self.at..].chars().next() else { return };
        if character.is_alphabetic() {
            return self.accented_word();
        }
        if character == '"' {
            self.at += quoted_length(self.rest())
                .unwrap_or_else(|| self.rest().iter().take_while(|&&byte| byte != b'\n').count());
            self.error(report::BAD_LITERAL, "Scade has no strings", "write an array of characters: `['o', 'k']`");
            return self.token(Kind::Invalid, 0);
        }
        self.at += character.len_utf8();
        let shown =
            if character.is_ascii_graphic() { format!("`{character}`") } else { format!("U+{:04X}", character as u32) };
        let help = match character {
            '&' => "write `and` for Booleans, or `land` for bits",
            '~' => "write `not` for a Boolean, or `lnot` for bits",
            '$' => "an operator is named as in `$+$` or `not$`",
            '\u{2018}' | '\u{2019}' => "write the plain apostrophe `'`",
            '\u{2013}' | '\u{2212}' => "write the plain minus sign `-`",
            _ if character.is_whitespace() => "write a plain space",
            _ => "remove it",
        };
        self.error(report::STRAY_CHARACTER, format!("the character {shown} has no meaning in Scade"), help);
        if !character.is_whitespace() {
            self.token(Kind::Invalid, 0);
        }
    }
}

fn symbol(text: &[u8]) -> Option<Kind> {
    Some(match text {
        [b'<', b'<', ..] => Kind::LeftAngles,
        [b'>', b'>', ..] => Kind::RightAngles,
        [b'<', b'>', ..] => Kind::NotEqual,
        [b'<', b'=', ..] => Kind::LessEqual,
        [b'>', b'=', ..] => Kind::GreaterEqual,
        [b'-', b'>', ..] => Kind::Arrow,
        [b':', b':', ..] => Kind::ColonColon,
        [b'.', b'.', ..] => Kind::DotDot,
        [b'/', b'^', ..] => Kind::SlashCaret,
        [b'*', b'^', ..] => Kind::StarCaret,
        [b'~', b'>', ..] => Kind::TildeArrow,
        [b'(', ..] => Kind::LeftParen,
        [b')', ..] => Kind::RightParen,
        [b'[', ..] => Kind::LeftBracket,
        [b']', ..] => Kind::RightBracket,
        [b'{', ..] => Kind::LeftBrace,
        [b'}', ..] => Kind::RightBrace,
        [b'=', ..] => Kind::Equal,
        [b'<', ..] => Kind::Less,
        [b'>', ..] => Kind::Greater,
        [b';', ..] => Kind::Semicolon,
        [b',', ..] => Kind::Comma,
        [b'.', ..] => Kind::Dot,
        [b':', ..] => Kind::Colon,
        [b'^', ..] => Kind::Caret,
        [b'@', ..] => Kind::At,
        [b'|', ..] => Kind::Bar,
        [b'+', ..] => Kind::Plus,
        [b'-', ..] => Kind::Minus,
        [b'*', ..] => Kind::Star,
        [b'/', ..] => Kind::Slash,
        _ => return None,
    })
}

fn number_help(text: &str) -> &'static str {
    let digits = text.split('_').next().unwrap_or(text);
    match LiteralValue::parse(digits) {
        Some(LiteralValue::Integer { .. }) => "the suffix of an integer is `_i` or `_ui`, then 8, 16, 32 or 64",
        Some(_) => "the suffix of a float is `_f32` or `_f64`",
        None if text.starts_with("0b") => "a binary number has only the digits 0 and 1",
        None if text.starts_with("0x") => "a hexadecimal number has only the digits 0 to 9 and a to f",
        None if digits.bytes().all(|byte| byte.is_ascii_digit()) => {
            "a number that starts with 0 is octal; remove the 0 to write a decimal number"
        }
        None => "numbers are written as in `12`, `0x1F`, `1.5e3` and `7_ui8`, and a name cannot start with a digit",
    }
}
