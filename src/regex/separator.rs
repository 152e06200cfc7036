//! Finds record separators in input that is still arriving, reading each byte once.

use std::ops::Range;
use std::sync::Arc;

use super::ast::Pattern;
use super::automata::Automata;
use super::dfa::{DEAD, IDLE, Key, NONEMPTY, Scan, UNANCHORED};
use super::engine::Engine;
use super::posix::{Goal, Simulation};
use super::shortcut::Shortcut;

/// The answer of [`super::Matcher::find_separator`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Separator {
    /// The separator, which no further input could change.
    Found(Range<usize>),
    /// Call again when there is more input, or at its end.
    NeedMore,
    /// The input ended without one.
    Absent,
}

/// How far [`super::Matcher::find_separator`] has got. Start each record with the default.
#[derive(Default)]
pub struct SeparatorSearch(Option<Box<(Arc<Pattern>, Progress)>>);

/// Offsets count from the start of the record.
enum Progress {
    /// No separator begins before this offset.
    Clear(usize),
    Scanning {
        origin: usize,
        state: Key,
        scan: Scan,
    },
    Simulating(Box<Simulation>),
}

type Outcome = Result<Option<Range<usize>>, Progress>;

impl SeparatorSearch {
    #[inline]
    pub(super) fn resume(&mut self, engine: &mut Engine, buffer: &[u8], start: usize, at_end: bool) -> Separator {
        // The separator may have been changed while the reader waited.
        let saved = self.0.take().filter(|saved| Arc::ptr_eq(&saved.0, &engine.pattern));
        let progress = saved.map_or(Progress::Clear(0), |saved| saved.1);
        let outcome = match (&engine.shortcut, progress) {
            (Shortcut::Literal(finder), Progress::Clear(clear)) => match engine.shortcut.find(buffer, start + clear) {
                Ok(found) if found.is_some() || at_end => Ok(found),
                _ => Err(Progress::Clear((buffer.len() - start).saturating_sub(finder.needle().len() - 1))),
            },
            (_, progress) => {
                let automata = engine.automata();
                let held_back =
                    if automata.forward.alphabet.decodes && !at_end { partial_character(&buffer[start..]) } else { 0 };
                let search = if automata.mode.is_none() { simulate } else { scan };
                search(automata, &buffer[..buffer.len() - held_back], start, at_end, progress)
            }
        };
        match outcome {
            Ok(found) => found.map_or(Separator::Absent, Separator::Found),
            Err(progress) => {
                self.0 = Some(Box::new((engine.pattern.clone(), progress)));
                Separator::NeedMore
            }
        }
    }
}

/// How many bytes at the end of `text` are the beginning of a UTF-8 character.
#[inline]
fn partial_character(text: &[u8]) -> usize {
    if text.last().is_none_or(u8::is_ascii) {
        return 0;
    }
    let is_partial =
        |tail| str::from_utf8(tail).is_err_and(|error| error.valid_up_to() == 0 && error.error_len().is_none());
    (1..=text.len().min(3)).find(|length| is_partial(&text[text.len() - length..])).unwrap_or(0)
}

fn scan(automata: &mut Automata, text: &[u8], start: usize, at_end: bool, progress: Progress) -> Outcome {
    let (mut origin, mut resumed) = match progress {
        Progress::Scanning { origin, state, scan } => {
            let state = automata.forward.state(&state);
            (start + origin, Some(Scan { state, at: start + scan.at, end: start + scan.end, ..scan }))
        }
        Progress::Clear(clear) => (start + clear, None),
        Progress::Simulating(_) => (start, None),
    };
    loop {
        let mut scan = match resumed.take() {
            Some(scan) => scan,
            None => match automata.prefilter.first_byte(text, origin) {
                Some(first) => {
                    origin = first;
                    automata.forward.start(text, origin, automata.mode.unwrap_or(0) | UNANCHORED | NONEMPTY)
                }
                None if at_end => return Ok(None),
                None => return Err(Progress::Clear(text.len() - start)),
            },
        };
        match automata.forward.advance(text, &mut scan, DEAD | IDLE) {
            IDLE => {
                origin = scan.at;
                continue;
            }
            0 if at_end => automata.forward.finish(&mut scan),
            0 if !automata.forward.settle(&mut scan) => {
                let state = automata.forward.key(scan.state);
                let scan = Scan { at: scan.at - start, end: scan.end.saturating_sub(start), ..scan };
                return Err(Progress::Scanning { origin: origin - start, state, scan });
            }
            _ => {}
        }
        return Ok((scan.found != 0).then(|| automata.span(text, origin, &scan)).flatten());
    }
}

fn simulate(automata: &mut Automata, text: &[u8], start: usize, at_end: bool, progress: Progress) -> Outcome {
    let mut simulation = if let Progress::Simulating(simulation) = progress {
        simulation
    } else {
        let mut simulation = Box::<Simulation>::default();
        simulation.begin(&automata.pattern, &automata.forward.nfa, Goal { nonempty: true, ..Goal::default() });
        simulation
    };
    if simulation.run(automata, text, start, at_end) {
        Ok(simulation.found(start))
    } else {
        Err(Progress::Simulating(simulation))
    }
}
