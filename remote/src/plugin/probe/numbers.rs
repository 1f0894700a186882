//! Learns which numbers an argument takes.

use tfhint_providers::Check;

use super::evidence::{Evidence, Wanted};
use super::leads;
use super::sample::Sample;
use super::verdict::{Claim, Lesson, Trial};

/// They often stand for "off" or "no limit", outside the range.
const SPECIAL: [f64; 2] = [-1.0, 0.0];
const PORTS: [f64; 3] = [0.0, 1.0, 65535.0];

pub(super) fn learn(evidence: &Evidence) -> Result<Lesson, Wanted> {
    let (mut claims, mut mentioned) = (Vec::<Claim>::new(), Vec::new());
    let mut has_steps = false;
    for message in evidence.leads() {
        match leads::for_number(message) {
            Some(check) if claims.iter().any(|claim| claim.check == check) => {}
            Some(check) => claims.push(Claim { as_read: check.clone(), check }),
            None => {
                mentioned.extend(leads::numbers(message));
                mentioned.extend(PORTS.iter().filter(|_| message.contains("port")));
                has_steps |= ["divisible", "multiple", "increment"]
                    .iter()
                    .any(|word| message.contains(word));
            }
        }
    }
    let edges = claims.iter().flat_map(|claim| around(&claim.check));
    evidence.require(edges.chain(mentioned.clone()).chain(SPECIAL))?;

    let is_refused = |number: &f64| !evidence.accepts(number) && !mentioned.is_empty();
    let mut decisive: Vec<_> = SPECIAL.into_iter().filter(is_refused).map(Sample::of).collect();
    mentioned.retain(|number| evidence.accepts(number) && !has_steps);
    let mut edge = |extreme: Sample, pick: fn(f64, f64) -> f64, step: f64| {
        let edge = mentioned.iter().copied().reduce(pick);
        let Some(edge) = edge.filter(|_| evidence.errors(&extreme).len() == 1) else {
            return Ok(None);
        };
        let beyond = [edge + step, edge + step * edge.abs().max(2.0)];
        evidence.require(beyond)?;
        decisive.extend(beyond.map(Sample::of));
        Ok(beyond.iter().all(|number| evidence.lone_error(number).is_some()).then_some(edge))
    };
    let (min, max) = (edge(Sample::Low, f64::min, -1.0)?, edge(Sample::High, f64::max, 1.0)?);
    let observed = Vec::from_iter(min.or(max).map(|_| Check::Range { min, max }));
    let special = SPECIAL.map(|number| number.to_string()).into();
    let trial = Trial { evidence, is_number: true, claims, observed, special, decisive };
    Ok(trial.decide(leads::for_number))
}

/// Numbers on both sides of each edge.
fn around(check: &Check) -> Vec<f64> {
    match check {
        Check::Range { min, max } => {
            let below = min.iter().flat_map(|min| [min - 1.0, *min]);
            below.chain(max.iter().flat_map(|max| [*max, max + 1.0])).collect()
        }
        Check::Numbers(numbers) => {
            let ends = numbers.first().into_iter().chain(numbers.last()).copied();
            let next =
                numbers.iter().map(|number| number + 1.0).find(|next| !numbers.contains(next));
            ends.chain(next).collect()
        }
        _ => Vec::new(),
    }
}
