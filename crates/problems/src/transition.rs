use trustspa_lasso::internal::sparsity_limit;

/// The Donoho–Tanner curve: the k/m below which ℓ₁ minimisation recovers almost every signed
/// k-sparse signal from m = `undersampling` · n Gaussian measurements, as n grows.
pub fn donoho_tanner(undersampling: f64) -> f64 {
    if undersampling >= 1.0 {
        return 1.0;
    }
    (1..=3000)
        .map(|step| sparsity_limit(undersampling, f64::from(step) * 0.002))
        .fold(0.0, f64::max)
}
