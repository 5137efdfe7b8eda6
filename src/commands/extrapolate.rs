//! `shotbook extrapolate`

use shotbook_client::{Error, Measured, extrapolate};
use shotbook_shadows::Fit;

use crate::args::fit;
use crate::exit_status::Status;
use crate::output::Format;
use crate::tables;

#[derive(clap::Args)]
pub(crate) struct Options {
    /// How much the noise was amplified, such as 1,1.2,1.6
    #[arg(long, value_name = "LIST", value_delimiter = ',', required = true)]
    factors: Vec<f64>,
    /// The value at each factor
    #[arg(
        long,
        value_name = "LIST",
        value_delimiter = ',',
        required = true,
        allow_hyphen_values = true
    )]
    values: Vec<f64>,
    /// The standard error of each value
    #[arg(long, value_name = "LIST", value_delimiter = ',', required = true)]
    errors: Vec<f64>,
    /// auto, linear, quadratic, polynomial or exponential
    #[arg(long, value_name = "NAME", default_value_t, value_parser = fit)]
    fit: Fit,
    /// The least that the quantity can be
    #[arg(long, value_name = "VALUE", default_value_t = -1.0, allow_hyphen_values = true)]
    least: f64,
    /// The most that it can be
    #[arg(long, value_name = "VALUE", default_value_t = 1.0, allow_hyphen_values = true)]
    most: f64,
    /// Its value in the fully mixed state, which an exponential fit approaches
    #[arg(long, value_name = "VALUE", default_value_t, allow_hyphen_values = true)]
    asymptote: f64,
    #[command(flatten)]
    format: Format,
}

pub(super) fn execute(options: Options) -> Result<Status, Error> {
    let mut measured = Measured::new(options.factors, options.values, options.errors);
    measured.range = [options.least, options.most];
    measured.asymptote = options.asymptote;
    let estimate = extrapolate(&measured, options.fit)?;
    options.format.print(&estimate, || {
        let [low, high] = estimate.ci;
        let number = |value: f64| format!("{value:+.*}", tables::decimals(high - low));
        let fields = [
            ("value", Some(estimate.value.map_or("none".into(), number))),
            ("95% interval", Some(format!("[{}, {}]", number(low), number(high)))),
            ("fit", estimate.extrapolation.as_ref().and_then(|it| Some(it.fit?.to_string()))),
            ("warning", estimate.warning.clone()),
        ];
        tables::fields(fields.into_iter().filter_map(|(name, value)| Some((name, value?))))
    })?;
    Ok(Status::Done)
}
