//! Learns which neighbours conflict, need each other, or need one of a group. A message only names
//! the group. What holds in it is seen by setting its members alone and together.

use std::collections::{BTreeMap, BTreeSet};

use tfhint_providers::Relation;

use super::outline::{Kind, Node, Outline};
use super::sample::Sample;
use super::session::Session;
use super::subject::Subject;

/// A larger group is not tried pair by pair.
const MOST_MEMBERS: usize = 12;
const MOST_ROUNDS: u32 = 12;
const TIMEOUTS: &str = "timeouts";

/// Finds the groups that errors name, and the errors that come whatever the values are.
pub(super) fn survey(subject: &mut Subject<'_>, session: &Session<'_>) {
    let mut neighbours: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    // The SDK can relate only what is in blocks that occur once, and those are near the top.
    let near_top = subject.outline.probed().filter(|(_, node)| node.depth <= 2);
    for (index, node) in near_top.filter(|(_, node)| may_be_related(node, &subject.outline)) {
        neighbours.entry(node.parent).or_default().push(index);
    }
    let blocks = subject
        .outline
        .probed()
        .filter(|(_, node)| node.kind == Kind::Object && node.name != TIMEOUTS);
    let blocks = blocks.map(|(node, _)| (node, Sample::Filler(true))).collect();
    let nothing = (!neighbours.is_empty()).then(Vec::new);
    for batch in nothing.into_iter().chain(subject.batches(blocks)) {
        let complaints = subject.send(session, &batch, false).unwrap_or_default();
        subject.background.extend(complaints.into_iter().map(|complaint| complaint.text));
    }
    neighbours.retain(|_, nodes| nodes.len() > 1);
    survey_needs(subject, session, &neighbours);
}

/// Leaves out what nearly every type has, and nothing depends on.
fn may_be_related(node: &Node<'_>, outline: &Outline<'_>) -> bool {
    !node.is_required
        && outline.0[node.parent].name != TIMEOUTS
        && !matches!(node.name, "id" | "tags" | "tags_all" | TIMEOUTS)
}

/// Sets optional neighbours in a few rounds, so that each is at some time set without each other.
fn survey_needs(
    subject: &mut Subject<'_>,
    session: &Session<'_>,
    neighbours: &BTreeMap<usize, Vec<usize>>,
) {
    let Some(most) = neighbours.values().map(Vec::len).max() else { return };
    // Of two numbers with equally many bits set, each has one that the other lacks.
    let codes =
        |rounds: u32| (0..1_u32 << rounds).filter(move |code| code.count_ones() == rounds / 2);
    let rounds =
        (2..MOST_ROUNDS).find(|&rounds| codes(rounds).count() >= most).unwrap_or(MOST_ROUNDS);
    for round in 0..rounds {
        let coded = neighbours.values().flat_map(|nodes| nodes.iter().zip(codes(rounds)));
        let set = coded.filter(|(_, code)| code >> round & 1 == 1);
        let mut settings: Vec<_> = set.map(|(&node, _)| (node, Sample::Filler(true))).collect();
        settings.sort();
        subject.send(session, &settings, false);
    }
}

/// Which members of a group are set, by their positions in it, and with which filler.
type Case = (Vec<usize>, bool);

/// The relations that hold, each with the node whose body it is about.
pub(super) fn confirm(
    subject: &mut Subject<'_>,
    session: &Session<'_>,
) -> BTreeSet<(usize, Relation)> {
    let mut groups: Vec<_> = std::mem::take(&mut subject.related).into_iter().collect();
    groups.retain(|group| group.len() <= MOST_MEMBERS);
    let varies = !subject.is_like_sdk;
    let mut pending: Vec<_> = (groups.iter().enumerate())
        .flat_map(|(index, group)| {
            cases(group.len(), varies).into_iter().map(move |case| (index, case))
        })
        .collect();
    let mut refusals: Vec<BTreeMap<Case, bool>> = vec![BTreeMap::new(); groups.len()];
    while !pending.is_empty() {
        // Groups that lie apart share a call.
        let mut taken: Vec<&Vec<usize>> = Vec::new();
        let round: Vec<_> = pending
            .extract_if(.., |(index, _)| {
                let is_free =
                    taken.iter().all(|other| are_apart(&subject.outline, other, &groups[*index]));
                taken.extend(is_free.then_some(&groups[*index]));
                is_free
            })
            .collect();
        let mut settings = BTreeMap::new();
        for (index, (set, filler)) in &round {
            let (group, filler) = (&groups[*index], Sample::Filler(*filler));
            settings.extend(set.iter().map(|&position| (group[position], filler.clone())));
            settings.insert(subject.outline.0[group[0]].parent, filler);
        }
        let Some(complaints) = subject.send(session, &Vec::from_iter(settings), false) else {
            return BTreeSet::new();
        };
        let about_relations = complaints.iter().filter(|complaint| complaint.is_about_relation());
        let named: Vec<_> =
            about_relations.filter_map(|found| found.group(&subject.outline)).collect();
        for (index, case) in round {
            refusals[index].insert(case, named.contains(&groups[index]));
        }
    }
    let outline = &subject.outline;
    let relations = groups.iter().zip(&refusals).flat_map(|(group, refusals)| {
        let names: Vec<_> = group.iter().map(|&node| outline.0[node].name.to_owned()).collect();
        conclude(&names, refusals)
            .into_iter()
            .map(|relation| (outline.0[group[0]].parent, relation))
    });
    relations.collect()
}

fn are_apart(outline: &Outline<'_>, first: &[usize], second: &[usize]) -> bool {
    let holds = |outer: usize, inner: usize| (outer..outline.0[outer].end).contains(&inner);
    first.iter().all(|&a| second.iter().all(|&b| !holds(a, b) && !holds(b, a)))
}

/// None, each alone, each pair and all. If a relation may depend on the values, as it cannot in
/// the SDK, a group of two also gets other values.
fn cases(count: usize, varies: bool) -> BTreeSet<Case> {
    let pairs =
        (0..count).flat_map(|first| (first + 1..count).map(move |second| vec![first, second]));
    let some: Vec<_> = (0..count).map(|only| vec![only]).chain(pairs).collect();
    let varied = some.iter().filter(|_| varies && count == 2).map(|set| (set.clone(), false));
    let all = some.iter().cloned().chain([Vec::new(), (0..count).collect()]);
    all.map(|set| (set, true)).chain(varied).collect()
}

fn conclude(names: &[String], refusals: &BTreeMap<Case, bool>) -> Vec<Relation> {
    let always = |set: &[usize], is_refused: bool| {
        let mut answers =
            [true, false].into_iter().filter_map(|filler| refusals.get(&(set.to_vec(), filler)));
        answers.all(|&answer| answer == is_refused)
    };
    let all: Vec<_> = (0..names.len()).collect();
    let mut relations = Vec::new();
    if always(&[], true) && all.iter().any(|&only| always(&[only], false)) {
        relations.push(Relation::AtLeastOne(names.to_vec()));
    }
    for (&own, &other) in all.iter().flat_map(|own| all.iter().map(move |other| (own, other))) {
        let (own_name, other_name) = (names[own].clone(), names[other].clone());
        if own < other
            && always(&[own, other], true)
            && always(&[own], false)
            && always(&[other], false)
        {
            relations.push(Relation::Conflict(own_name, other_name));
            continue;
        }
        // Only with these two in the group, or one more, has every set without `other` been tried.
        let without: Vec<_> = all.iter().copied().filter(|&member| member != other).collect();
        if own != other
            && names.len() <= 3
            && always(&[], false)
            && always(&all, false)
            && always(&[own], true)
            && always(&without, true)
        {
            relations.push(Relation::Needs(own_name, other_name));
        }
    }
    relations
}
