//! Weights, a ridge, positivity and unpenalised columns, judged in the units of the data.

mod conditions;
mod effects;
mod folds;
mod shared_gram;
mod spreads;
mod table;
mod units;
mod witnesses;
