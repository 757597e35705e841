//! Faults in the input, each with its place and the way to mend it.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

/// The line that holds a fault.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Excerpt {
    pub origin: String,
    pub line_number: usize,
    pub line: String,
    pub span: Range<usize>,
}

impl Excerpt {
    /// The line of `text` on which the byte range `span` starts.
    pub fn new(origin: &str, text: &str, span: Range<usize>) -> Self {
        let at = text.floor_char_boundary(span.start);
        let start = text[..at].rfind('\n').map_or(0, |newline| newline + 1);
        let line = text[start..].lines().next().unwrap_or_default();
        let within = |offset: usize| line.floor_char_boundary(offset.saturating_sub(start));
        Self {
            origin: origin.to_owned(),
            line_number: text[..start].matches('\n').count() + 1,
            line: line.to_owned(),
            span: within(at)..within(span.end.max(at)),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Problem {
    pub is_error: bool,
    pub message: String,
    pub help: String,
    pub excerpt: Option<Excerpt>,
    /// The dotted key that it is about; may be empty.
    pub key: String,
    /// Where on the plan, if that is known more closely than by the key: x, y and the level.
    pub spot: Option<[f64; 3]>,
}

impl Problem {
    pub fn error(message: impl Into<String>, help: impl Into<String>) -> Self {
        Self {
            is_error: true,
            message: message.into(),
            help: help.into(),
            excerpt: None,
            key: String::new(),
            spot: None,
        }
    }

    pub fn warning(message: impl Into<String>, help: impl Into<String>) -> Self {
        Self { is_error: false, ..Self::error(message, help) }
    }

    pub fn at(self, excerpt: Excerpt) -> Self {
        Self { excerpt: Some(excerpt), ..self }
    }

    fn render(&self, renderer: &Renderer) -> String {
        let level = if self.is_error { Level::ERROR } else { Level::WARNING };
        let mut group = Group::with_title(level.primary_title(&self.message));
        if let Some(excerpt) = &self.excerpt {
            group = group.element(
                Snippet::source(&excerpt.line)
                    .line_start(excerpt.line_number)
                    .path(&excerpt.origin)
                    .annotation(AnnotationKind::Primary.span(excerpt.span.clone())),
            );
        }
        renderer.render(&[group.element(Level::HELP.message(&self.help))])
    }
}

/// Errors and warnings about a scenario. `Display` shows file, line, text and remedy.
#[derive(Clone, Debug, Default)]
pub struct Problems(Vec<Problem>);

impl Problems {
    /// Whether there is nothing to report.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Each by itself, as `Display` shows it.
    pub fn texts(&self) -> impl Iterator<Item = String> {
        self.0.iter().map(|problem| problem.render(&Renderer::plain()))
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    #[cfg(feature = "viewer")]
    pub(crate) fn iter(&self) -> impl Iterator<Item = &Problem> {
        self.0.iter()
    }

    pub(crate) fn messages(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|problem| problem.message.as_str())
    }

    /// The first error or else warning, with its remedy, on one line.
    pub(crate) fn headline(&self) -> String {
        let first = self.0.iter().find(|problem| problem.is_error).or(self.0.first());
        first.map(|problem| format!("{}; {}", problem.message, problem.help)).unwrap_or_default()
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.0.iter().any(|problem| problem.is_error)
    }

    pub(crate) fn push(&mut self, problem: Problem) {
        // The copies of a repeated item share their faults.
        let is_same = |known: &Problem| {
            (known.is_error, &known.message, &known.help, &known.excerpt)
                == (problem.is_error, &problem.message, &problem.help, &problem.excerpt)
        };
        if !self.0.iter().rev().take(64).any(is_same) {
            self.0.push(problem);
        }
    }

    /// These, and then those of `others` that say anything else.
    pub(crate) fn joined(&self, others: &Self) -> Self {
        let is_new = |problem: &&Problem| self.messages().all(|known| known != problem.message);
        self.0.iter().chain(others.0.iter().filter(is_new)).cloned().collect()
    }

    pub(crate) fn sort_by_line(&mut self) {
        self.0.sort_by_key(|problem| problem.excerpt.as_ref().map(|at| at.line_number));
    }

    /// With terminal colours.
    pub(crate) fn styled(&self) -> String {
        self.render(&Renderer::styled())
    }

    fn render(&self, renderer: &Renderer) -> String {
        const MOST_SHOWN: usize = 100;
        let mut parts: Vec<String> =
            self.0.iter().take(MOST_SHOWN).map(|problem| problem.render(renderer)).collect();
        if self.0.len() > MOST_SHOWN {
            parts.push(format!("... and {} more", self.0.len() - MOST_SHOWN));
        }
        parts.join("\n\n")
    }
}

impl FromIterator<Problem> for Problems {
    fn from_iter<I: IntoIterator<Item = Problem>>(problems: I) -> Self {
        Self(Vec::from_iter(problems))
    }
}

impl fmt::Display for Problems {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.render(&Renderer::plain()))
    }
}

/// "did you mean" when one of `known` is close to `word`, otherwise a list of them.
pub(crate) fn suggest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    const MOST_LISTED: usize = 40;
    let mut seen = std::collections::HashSet::new();
    let mut names: Vec<&str> = known.into_iter().filter(|name| seen.insert(*name)).collect();
    let lower = word.to_lowercase();
    let closest = names
        .iter()
        .map(|name| (strsim::damerau_levenshtein(&lower, &name.to_lowercase()), name))
        .min_by_key(|(distance, _)| *distance);
    match closest {
        Some((distance, name)) if distance <= (word.len() + 1) / 3 => {
            format!("did you mean `{name}`?")
        }
        Some(_) => {
            let more = if names.len() > MOST_LISTED { ", ..." } else { "" };
            names.truncate(MOST_LISTED);
            format!("use one of: {}{more}", names.join(", "))
        }
        None => "none is defined; add it, or remove this".to_owned(),
    }
}
