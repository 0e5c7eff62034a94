//! Dense polynomials in one variable modulo a prime, lowest coefficient first: the tools of the modular GCD.

use super::modular::Prime;

fn trim(poly: &mut Vec<u64>) {
    while poly.last() == Some(&0) {
        poly.pop();
    }
}

/// The monic greatest common divisor, without any power of the variable itself.
pub fn gcd(p: Prime, mut a: Vec<u64>, mut b: Vec<u64>) -> Vec<u64> {
    for poly in [&mut a, &mut b] {
        trim(poly);
        poly.drain(..poly.iter().take_while(|coefficient| **coefficient == 0).count());
    }
    while let Some(&lead) = b.last() {
        let inverse = p.inverse(lead);
        while a.len() >= b.len() {
            let (offset, scale) = (a.len() - b.len(), p.mul(a[a.len() - 1], inverse));
            a[offset..].iter_mut().zip(&b).for_each(|(own, other)| *own = p.sub(*own, p.mul(scale, *other)));
            trim(&mut a);
        }
        std::mem::swap(&mut a, &mut b);
    }
    let inverse = a.last().map_or(0, |lead| p.inverse(*lead));
    a.iter().map(|coefficient| p.mul(*coefficient, inverse)).collect()
}

/// For each node, the polynomial that is 1 there and 0 at the others.
pub fn lagrange_basis(p: Prime, nodes: &[u64]) -> Vec<Vec<u64>> {
    let mut all = vec![1];
    for &node in nodes {
        all.insert(0, 0);
        for i in 0..all.len() - 1 {
            all[i] = p.sub(all[i], p.mul(node, all[i + 1]));
        }
    }
    let basis = |&node: &u64| {
        let (mut others, mut carry) = (vec![0; nodes.len()], 0);
        for i in (0..nodes.len()).rev() {
            carry = p.add(all[i + 1], p.mul(carry, node));
            others[i] = carry;
        }
        let scale =
            p.inverse(others.iter().rev().fold(0, |value, coefficient| p.add(p.mul(value, node), *coefficient)));
        others.iter().map(|coefficient| p.mul(*coefficient, scale)).collect()
    };
    nodes.iter().map(basis).collect()
}

pub fn dot(p: Prime, a: impl IntoIterator<Item = u64>, b: impl IntoIterator<Item = u64>) -> u64 {
    a.into_iter().zip(b).fold(0, |sum, (x, y)| p.add(sum, p.mul(x, y)))
}
