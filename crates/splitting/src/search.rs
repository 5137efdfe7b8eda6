//! Choosing the groups. Sorted insertion gives the first, which measure every term. In each round
//! after that, new settings are tried, those that would gain are added, and the lightest are dropped.

use std::collections::HashSet;

use rand_core::RngCore;
use rand_pcg::Pcg32;
use rayon::prelude::*;

use crate::SplittingError;
use crate::balance::Balance;
use crate::commuting;
use crate::group::Group;
use crate::masks::{Masks, Setting, Term};
use crate::prior::PriorState;
use crate::synthesis::Hardware;

/// The most entries in the covariances of the first groups, and the most terms in one.
const COVARIANCE_ENTRIES: usize = 6_000_000;
const MAX_RELATED: usize = 256;
const ROUNDS: usize = 8;
/// Past so many terms, there are fewer rounds in proportion. Entangling groups are fewer, so their
/// rounds cost less.
const TERMS_FOR_ALL_ROUNDS: usize = 1100;
const ENTANGLED_TERMS_FOR_ALL_ROUNDS: usize = 1200;
const TRIALS_IN_A_ROUND: usize = 600;
const RESHARES_IN_A_ROUND: usize = 4;
const STEPS_IN_A_RESHARE: usize = 12;
/// A group is dropped if it has less than this part of the shots of each of its terms.
const NEGLIGIBLE: f64 = 0.04;

/// What the groups are chosen for.
pub(crate) struct Problem<'a> {
    pub(crate) terms: &'a [Term],
    pub(crate) width: usize,
    pub(crate) prior: &'a PriorState,
    pub(crate) caution: f64,
    pub(crate) max_settings: Option<u32>,
    /// Present if settings may entangle.
    pub(crate) hardware: Option<Hardware>,
}

pub(crate) fn groups(problem: &Problem) -> Result<Balance, SplittingError> {
    let &Problem { terms, width, prior, caution, max_settings, .. } = problem;
    let first = match &problem.hardware {
        Some(hardware) => commuting::first_settings(terms, width, hardware),
        None => sorted_insertion(terms, width),
    };
    // Each group needs bases of its own.
    let most = max_settings.unwrap_or(u32::MAX).min(3_u32.saturating_pow(width as u32)) as usize;
    if first.len() > most {
        return Err(SplittingError::TooFewSettings(first.len()));
    }
    let (settings, shares): (Vec<Setting>, Vec<f64>) = first.into_iter().unzip();
    let most_related = most_related(&settings, terms);
    let make = |settings: Vec<Setting>| -> Vec<Group> {
        let make = |known: &mut _, setting| Group::new(setting, terms, most_related, known);
        settings.into_par_iter().with_min_len(16).map_init(|| prior.expectations(), make).collect()
    };
    let mut groups = make(settings);
    groups.iter_mut().zip(shares).for_each(|(group, share)| group.share = share);
    let mut balance = Balance::new(groups, terms, caution);
    balance.solve(4 * STEPS_IN_A_RESHARE);

    let mut random = Pcg32::new(1, 0);
    let affordable = match problem.hardware {
        Some(_) => ENTANGLED_TERMS_FOR_ALL_ROUNDS,
        None => TERMS_FOR_ALL_ROUNDS,
    };
    for _ in 0..ROUNDS.min(ROUNDS * affordable / terms.len()) {
        (0..RESHARES_IN_A_ROUND).for_each(|_| balance.reshare(STEPS_IN_A_RESHARE));
        drop_negligible(&mut balance);
        let trials = make(trial_settings(&balance, problem, &mut random));
        let mut gaining = Vec::from_iter(trials.into_iter().map(|it| (balance.gain(&it), it)));
        gaining.retain(|(gain, _)| *gain > 1.0);
        gaining.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (count, room) = (balance.groups.len(), most - balance.groups.len());
        for (_, group) in gaining.into_iter().take(room.min(count.div_ceil(2))) {
            balance.groups.push(Group { share: 0.5 / count as f64, ..group });
        }
        balance.solve(2 * STEPS_IN_A_RESHARE);
    }
    (0..2 * RESHARES_IN_A_ROUND).for_each(|_| balance.reshare(STEPS_IN_A_RESHARE));
    drop_negligible(&mut balance);
    balance.solve(20 * STEPS_IN_A_RESHARE);
    Ok(balance)
}

/// Each term joins the first setting that admits it. A setting's first share is the root of its
/// terms' squared coefficients, and further terms then fill its free qubits.
fn sorted_insertion(terms: &[Term], width: usize) -> Vec<(Setting, f64)> {
    let mut settings: Vec<(Masks, f64)> = Vec::new();
    for term in terms {
        let admitting = settings.iter().position(|(setting, _)| setting.agrees_with(term.masks));
        let (setting, squares) = match admitting {
            Some(place) => &mut settings[place],
            None => settings.push_mut(Default::default()),
        };
        (*setting, *squares) =
            (setting.over(term.masks), *squares + term.coefficient * term.coefficient);
    }
    let extend = |(bases, squares): (Masks, f64)| {
        (Setting::extended(Default::default(), bases, terms.iter(), width), squares.sqrt())
    };
    settings.into_par_iter().map(extend).collect()
}

/// For how many of a group's terms the covariance can be kept.
fn most_related(settings: &[Setting], terms: &[Term]) -> usize {
    let sizes: Vec<usize> = settings.par_iter().map(|it| it.members(terms).len()).collect();
    let entries = |most: usize| sizes.iter().map(|size| size.min(&most).pow(2)).sum::<usize>();
    (1..=MAX_RELATED).rev().find(|&most| entries(most) <= COVARIANCE_ENTRIES).unwrap_or(1)
}

/// New settings. Each keeps some letters or some terms of a group, and is filled up with the terms
/// that most need shots, in an order that is shuffled a little.
fn trial_settings(balance: &Balance, problem: &Problem, random: &mut Pcg32) -> Vec<Setting> {
    let &Problem { terms, width, prior, .. } = problem;
    let mut expectations = prior.expectations();
    let need = |(place, term): (usize, &Term)| {
        let (price, mean) = (balance.prices[place], expectations.of(term.masks));
        price * price / (1.0 - expectations.trust(0) * mean * mean) + balance.insurance[place]
    };
    let needs = Vec::from_iter(terms.iter().enumerate().map(need));
    let trial = |seed: u64| {
        let mut random = Pcg32::new(seed, 0);
        let mut uniform = || f64::from(random.next_u32()) / f64::from(u32::MAX);
        let point = uniform();
        let mut running = 0.0;
        let parent = balance.groups.iter().find(|group| {
            running += group.share;
            running >= point
        });
        let (parent, kept_part) = (parent.unwrap_or(&balance.groups[0]), uniform());
        let Some(hardware) = &problem.hardware else {
            let kept: u128 = (0..width).filter(|_| uniform() < kept_part).map(|it| 1 << it).sum();
            let Masks { flips, signs } = parent.setting.bases;
            let start = Masks { flips: flips & kept, signs: signs & kept };
            let order = by_need(terms, &needs, |it| it.agrees_with(start), &mut uniform);
            return Setting::extended(Default::default(), start, order.into_iter(), width);
        };
        // So many terms would nearly fix the setting.
        let count = (kept_part * width as f64) as usize;
        let mut pick = |_| {
            let place = (uniform() * (parent.members.len() - 1) as f64).round();
            &terms[parent.members[place as usize]]
        };
        let kept = Vec::from_iter((0..count).map(&mut pick));
        let fits = |it: Masks| kept.iter().all(|term| term.masks.commutes_with(it));
        let order = by_need(terms, &needs, fits, &mut uniform);
        commuting::setting_for(kept.iter().copied().chain(order), width, hardware)
    };
    let seeds =
        Vec::from_iter((0..TRIALS_IN_A_ROUND.min(4 * terms.len())).map(|_| random.next_u64()));
    let with_members = |setting: Setting| (setting.members(terms), setting);
    let trials: Vec<_> = seeds.into_par_iter().map(trial).map(with_members).collect();
    let mut seen = HashSet::<_>::from_iter(balance.groups.iter().map(|it| it.members.clone()));
    trials.into_iter().filter_map(|(members, it)| seen.insert(members).then_some(it)).collect()
}

/// The terms that fit, the neediest first, after each need has been shrunk at random.
fn by_need<'a>(
    terms: &'a [Term],
    needs: &[f64],
    fits: impl Fn(Masks) -> bool,
    mut uniform: impl FnMut() -> f64,
) -> Vec<&'a Term> {
    let fitting = terms.iter().zip(needs).filter(|(term, _)| fits(term.masks));
    let mut order =
        Vec::from_iter(fitting.map(|(term, need)| (need * uniform() * uniform(), term)));
    order.sort_by(|a, b| b.0.total_cmp(&a.0));
    order.into_iter().map(|(_, term)| term).collect()
}

/// Drops the groups that are on their way to no shots, and that no term depends on.
fn drop_negligible(balance: &mut Balance) {
    let mut coverage = balance.coverage();
    let gains: Vec<f64> = balance.groups.par_iter().map(|group| balance.gain(group)).collect();
    let mut gains = gains.into_iter();
    balance.groups.retain(|group| {
        let is_shrinking = gains.next().is_some_and(|gain| gain < 1.0);
        let is_negligible =
            group.members.iter().all(|&term| group.share < NEGLIGIBLE * coverage[term]);
        if is_shrinking && is_negligible {
            group.members.iter().for_each(|&term| coverage[term] -= group.share);
        }
        !(is_shrinking && is_negligible)
    });
}
