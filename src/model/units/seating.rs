//! After an event, the crews take up work.

use super::Interruption;
use super::configuration::{Configuration, Seat};
use super::moves::{Draft, Mover, Traced};

impl Mover<'_> {
    fn seat(&mut self, position: usize, members: &mut [Traced]) {
        let crew = &self.units.crews[position];
        let rank = |member: &usize| crew.ranks[members[*member].member.class];
        let mut queue: Vec<usize> = (0..members.len()).filter(|member| rank(member).is_some()).collect();
        let seat = |member: &usize| members[*member].member.seats[position];
        queue.sort_by_key(|member| (seat(member), if seat(member) == Seat::None { members[*member].turn } else { 0 }));
        let mut waiting = queue.split_off(queue.partition_point(|member| matches!(seat(member), Seat::Served(_))));
        self.has_reordered[position] |= !waiting.is_sorted_by_key(rank);
        waiting.sort_by_key(rank);
        let mut served = queue;
        served.extend(waiting.drain(..waiting.len().min(crew.size as usize - served.len())));

        let interrupts = crew.interruption != Interruption::Never;
        while let Some(last) = (0..served.len()).max_by_key(|place| rank(&served[*place])).filter(|_| interrupts)
            && waiting.first().is_some_and(|first| rank(first) < rank(&served[last]))
        {
            let (urgent, interrupted) = (waiting.remove(0), served.remove(last));
            served.push(urgent);
            waiting.insert(waiting.partition_point(|other| rank(other) < rank(&interrupted)), interrupted);
            self.has_reordered[position] = true;
        }

        let mut seats = vec![Seat::None; members.len()];
        (0..).zip(served).for_each(|(place, member)| seats[member] = Seat::Served(if interrupts { place } else { 0 }));
        (0..).zip(waiting).for_each(|(place, member)| seats[member] = Seat::Waiting(place));
        for (traced, seat) in
            members.iter_mut().zip(seats).filter(|(traced, seat)| traced.member.seats[position] != *seat)
        {
            traced.member.seats.make_mut()[position] = seat;
        }
    }

    /// The configuration at the end of an event, and the origin of each of its listed units.
    pub fn seated(&mut self, Draft { counts, mut members, .. }: Draft) -> (Configuration, Vec<Option<usize>>) {
        members.retain(|traced| self.is_listed[traced.member.class]);
        (0..self.units.crews.len()).for_each(|crew| self.seat(crew, &mut members));
        // Of like units, the one with the older clock comes first.
        members.sort_by(|a, b| {
            (&a.member, a.origin.unwrap_or(usize::MAX)).cmp(&(&b.member, b.origin.unwrap_or(usize::MAX)))
        });
        let (members, origins) = members.into_iter().map(|traced| (traced.member, traced.origin)).unzip();
        (Configuration { counts, members }, origins)
    }
}
