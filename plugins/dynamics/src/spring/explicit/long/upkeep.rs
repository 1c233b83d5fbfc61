//! Keeps the contacts' own state in step with long substeps, so that short ones can go on from it.

use super::Burst;
use crate::contact::Response;
use crate::spring::explicit::contacts::Contacts;
use crate::spring::{Contact, flats};

/// A watched contact may slide on to a loaded one's place first, so that the loaded one is lost or goes elsewhere. This
/// then gives its load to that heir.
pub(super) fn hand_on(burst: &mut Burst, index: usize) -> Option<usize> {
    let (contacts, running): (&mut [Contact], _) = (&mut burst.island.contacts, &burst.contacts.running);
    let (own, group) = (&contacts[index], running[index].group.clone());
    let is_gone = running[index].is_lost() || own.site.is_loose;
    if own.load == 0.0 || group.len() == 1 || (own.depth() > -own.hair() && !is_gone) {
        return None;
    }
    let is_heir = |&other: &usize| {
        let heir = &contacts[other];
        let least = if is_gone { -heir.tolerance } else { 0.0 };
        !running[other].is_lost() && heir.load == 0.0 && heir.depth() > least && heir.site.follows(&own.site)
    };
    let distance = |other: &usize| contacts[*other].site.distance_to(&own.site);
    let heir = group.filter(is_heir).min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
    (contacts[heir].load, contacts[heir].friction, contacts[heir].history) = (own.load, own.friction, own.history);
    (contacts[index].load, contacts[index].friction) = Default::default();
    Some(heir)
}

/// Takes note of the depths at the end of a long substep, whose loads they keep.
pub(super) fn settle(Burst { setup, island, contacts, recorder, clock, .. }: &mut Burst) {
    for number in 0..contacts.awake.len() {
        let index = contacts.awake[number];
        let partners = contacts.partners(&island.contacts, index);
        let (contact, running) = (&mut island.contacts[index], &mut contacts.running[index]);
        let depth = running.depth(contact);
        contact.remember(depth, (depth - contact.history.depth) / clock.last);
        recorder.changes.extend(contact.note_touch(depth, setup.mechanism.rounding(), || clock.time));
        if running.is_lost() || contact.site.is_loose {
            (contact.load, contact.friction, contact.response) = Default::default();
            continue;
        }
        contact.response = contact.respond(&setup.mechanism, depth, &partners);
        running.sleep(contact);
        let (Response { force, stiffness, .. }, load) = (contact.response, contact.load);
        if load > 0.0 {
            (contact.history.approach, contact.history.lively_until) = (0.0, 0.0);
            contact.flat = flats::bearing_length(load, &partners);
            // The law was taken to be linear. Short substeps would ring if they found another force at this depth.
            if force > 0.0 && partners.iter().all(Option::is_none) {
                contact.set_depth(Some(depth + (load - force) / stiffness));
                contact.response.force = load;
            }
        }
    }
}

/// Readies the contacts for short substeps after long ones.
pub(super) fn restart(burst: &mut Burst) {
    let Contacts { running, budget, lively, .. } = &mut *burst.contacts;
    for (running, contact) in running.iter_mut().zip(&mut burst.island.contacts) {
        (running.is_near, running.vigour, running.stuck) = (false, 0.0, contact.friction);
        let rate = contact.rate(&burst.now.velocities);
        (contact.history.rate, contact.history.approach) = (rate, if contact.load > 0.0 { 0.0 } else { rate.max(0.0) });
    }
    (budget.is_stale, lively.0) = (true, 0.0);
}
