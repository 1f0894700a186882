//! Learns what a provider refuses beyond its schema, by sending made-up values to its validation
//! calls.
//!
//! 1. A survey sends extreme values for every argument. The errors are leads.
//! 2. Of the arguments with the same errors, one is studied: probes on both sides of each lead.
//! 3. The others get the probes that decided it. One that answers otherwise is studied by itself.
//! 4. Groups of arguments that errors have named are set alone and together.

mod assemble;
mod complaint;
mod config;
mod evidence;
mod examples;
mod leads;
mod names;
mod numbers;
mod outline;
mod relations;
mod sample;
mod seating;
mod session;
mod strings;
mod subject;
mod verdict;

use std::collections::{BTreeMap, HashMap};
use std::sync::{Mutex, PoisonError};

use tfhint_providers::{Environment, Learned, Section, TypeLimits, ValueLimit};

use super::Plugin;
use assemble::Assembly;
use evidence::{Evidence, Wanted};
use outline::Kind;
use sample::Sample;
use session::Session;
use subject::Subject;
use verdict::Lesson;

const SECTIONS: [Section; 3] = [Section::Resource, Section::DataSource, Section::Ephemeral];
/// With fewer, much of the time goes into waking the two processes.
const CALLS_AT_ONCE: usize = 8;
/// How often each type is visited.
const PASSES: usize = 3;

/// What probing has found, and the types for which some probe got no answer.
pub(crate) struct Probed {
    pub(crate) learned: Learned,
    pub(crate) failed: Vec<String>,
}

/// An argument: the position of its type, and its node.
type Place = (usize, usize);

impl Plugin {
    /// `progress` gets the steps done and the steps in all.
    pub(crate) fn probe(
        &mut self,
        environment: &Environment,
        progress: &(dyn Fn(usize, usize) + Sync),
    ) -> Probed {
        let schema = self.schema.clone();
        let types = SECTIONS
            .iter()
            .flat_map(|&section| schema.names(section).map(move |name| (section, name)));
        let mut subjects: Vec<_> = types
            .filter_map(|(section, name)| {
                Some(Subject::new(section, name, schema.block(section, name).found()?))
            })
            .collect();
        let session = &Session::new(self, environment);
        let (done, total) = (Mutex::new(0), PASSES * subjects.len());
        progress(0, total);
        let advance = || {
            let mut done = done.lock().unwrap_or_else(PoisonError::into_inner);
            *done += 1;
            progress(*done, total);
        };

        each(&mut subjects, &advance, |_, subject| survey(subject, session));
        let models = choose_models(&subjects);
        let lessons = each(&mut subjects, &advance, |position, subject| {
            let own = models[position].iter().filter(|(node, model)| **model == (position, **node));
            study(subject, session, own.map(|(node, _)| *node).collect())
        });
        let limits = each(&mut subjects, &advance, |position, subject| {
            let taught = models[position]
                .iter()
                .map(|(&node, &(model, its_node))| (node, lessons[model].get(&its_node)));
            let values = follow(subject, session, taught.collect());
            finish(subject, session, &values)
        });

        let failed = subjects.iter().filter(|subject| subject.has_failed);
        let failed = failed.map(|subject| subject.name.to_owned()).collect();
        let types = (subjects.iter().zip(limits)).filter_map(|(subject, limits)| {
            Some(((subject.section, subject.name.to_owned()), limits?))
        });
        Probed {
            learned: Learned { types: types.collect(), is_partial: session.has_timed_out() },
            failed,
        }
    }
}

/// Works on the subjects in parallel, and returns the results in order.
fn each<'s, T: Send>(
    subjects: &mut [Subject<'s>],
    advance: &(impl Fn() + Sync),
    work: impl Fn(usize, &mut Subject<'s>) -> T + Sync,
) -> Vec<T> {
    let mut results: Vec<Option<T>> = subjects.iter().map(|_| None).collect();
    let mut queue: Vec<_> = subjects.iter_mut().zip(&mut results).enumerate().collect();
    // The largest go first, so that no thread is left alone with one at the end.
    queue.sort_by_key(|(_, (subject, _))| subject.outline.0.len());
    let queue = Mutex::new(queue);
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).pop();
    std::thread::scope(|scope| {
        for _ in 0..CALLS_AT_ONCE {
            scope.spawn(|| {
                while let Some((position, (subject, result))) = next() {
                    *result = Some(work(position, subject));
                    advance();
                }
            });
        }
    });
    results.into_iter().flatten().collect()
}

fn survey(subject: &mut Subject<'_>, session: &Session<'_>) {
    relations::survey(subject, session);
    let extremes = subject.outline.probed().filter_map(|(index, node)| match node.kind {
        Kind::Text => Some((index, vec![Sample::LongNonsense, Sample::of("")])),
        Kind::Number => Some((index, vec![Sample::Low, Sample::High])),
        _ => None,
    });
    subject.ask(session, &extremes.collect());
    subject.evidence.retain(|_, evidence| evidence.has_refusal() && !evidence.is_lost);
}

/// For each argument that has refused something, the one that is studied for all with its errors.
/// That is in the smallest type, where calls are quickest.
fn choose_models(subjects: &[Subject<'_>]) -> Vec<BTreeMap<usize, Place>> {
    let mut by_size: Vec<_> = subjects.iter().enumerate().collect();
    by_size.sort_by_key(|(_, subject)| subject.outline.0.len());
    let mut first_with: HashMap<&Evidence, Place> = HashMap::new();
    let mut models = vec![BTreeMap::new(); subjects.len()];
    for (position, subject) in by_size {
        for (&node, evidence) in &subject.evidence {
            models[position].insert(node, *first_with.entry(evidence).or_insert((position, node)));
        }
    }
    models
}

/// A lesson, with the answers that it rests on.
type Studied = (Lesson, Evidence);

fn study(
    subject: &mut Subject<'_>,
    session: &Session<'_>,
    mut nodes: Vec<usize>,
) -> BTreeMap<usize, Studied> {
    let mut lessons = BTreeMap::new();
    while !nodes.is_empty() {
        let mut wanted = BTreeMap::new();
        for node in nodes {
            let Some(evidence) = subject.evidence.get(&node).filter(|known| !known.is_lost) else {
                continue;
            };
            let is_number = subject.outline.0[node].kind == Kind::Number;
            match if is_number { numbers::learn(evidence) } else { strings::learn(evidence) } {
                Ok(lesson) => _ = lessons.insert(node, (lesson, evidence.clone())),
                Err(Wanted(samples)) => _ = wanted.insert(node, samples),
            }
        }
        subject.ask(session, &wanted);
        nodes = wanted.into_keys().collect();
    }
    lessons
}

/// The limit of each argument: that of its model if it answers alike, or else its own.
fn follow(
    subject: &mut Subject<'_>,
    session: &Session<'_>,
    mut taught: Vec<(usize, Option<&Studied>)>,
) -> BTreeMap<usize, ValueLimit> {
    taught.iter_mut().for_each(|(_, studied)| _ = studied.take_if(|(lesson, _)| lesson.is_open));
    taught.retain(|(_, studied)| studied.is_none_or(|(lesson, _)| lesson.limit.is_some()));
    let untried = |&(node, studied): &(usize, Option<&Studied>)| {
        let (known, mut samples) = (subject.evidence.get(&node)?, studied?.0.decisive.clone());
        samples.retain(|sample| !known.answers.contains_key(sample));
        Some((node, samples))
    };
    let wanted = taught.iter().filter_map(untried).collect();
    subject.ask(session, &wanted);

    let (mut limits, mut different) = (BTreeMap::new(), Vec::new());
    for (node, studied) in taught {
        let is_alike = |(lesson, model): &&Studied| {
            let verdict = |evidence: &Evidence, sample| evidence.answers.get(sample).map(Vec::len);
            let own = subject.evidence.get(&node);
            own.is_some_and(|own| {
                lesson.decisive.iter().all(|sample| verdict(own, sample) == verdict(model, sample))
            })
        };
        match studied.filter(is_alike) {
            Some((lesson, _)) => limits.extend(lesson.limit.clone().map(|limit| (node, limit))),
            None => different.push(node),
        }
    }
    let own = study(subject, session, different).into_iter();
    limits.extend(own.filter_map(|(node, (lesson, _))| Some((node, lesson.limit?))));
    limits
}

fn finish(
    subject: &mut Subject<'_>,
    session: &Session<'_>,
    values: &BTreeMap<usize, ValueLimit>,
) -> Option<TypeLimits> {
    let relations = relations::confirm(subject, session);
    let limits = Assembly::run(&subject.outline, values, &relations)?;
    let waits_for_whole_values = !checks_beside_unknowns(subject, session, values).unwrap_or(false);
    Some(TypeLimits { waits_for_whole_values, ..limits })
}

/// Whether a value that was refused in a collection is still refused beside an unknown element.
fn checks_beside_unknowns(
    subject: &mut Subject<'_>,
    session: &Session<'_>,
    values: &BTreeMap<usize, ValueLimit>,
) -> Option<bool> {
    let nodes = &subject.outline.0;
    let is_in_collection = |&node: &usize| {
        let mut outward =
            std::iter::successors(Some(&nodes[node]), |inner| nodes.get(inner.parent));
        outward.find(|node| node.depth <= 1).is_some_and(|top| !top.collections.is_empty())
    };
    let node = values.keys().copied().find(is_in_collection)?;
    let (sample, _) =
        subject.evidence.get(&node)?.answers.iter().find(|(_, errors)| !errors.is_empty())?;
    let complaints = subject.send(session, &[(node, sample.clone())], true)?;
    Some(
        complaints
            .iter()
            .any(|found| found.is_about_value() && !subject.background.contains(&found.text)),
    )
}
