//! The tests that go through the command or the library, in one program so that they are compiled once.

mod check;
mod curves;
mod docs;
mod encodings;
mod exports;
mod extract;
mod faults;
mod files;
mod fuzz;
mod identity;
mod laws;
mod layers;
mod library;
mod limits;
mod mistakes;
mod mutation;
mod notation;
mod papers;
mod points;
mod random;
mod released;
mod respelling;
mod shapes;
mod studies;
mod support;
