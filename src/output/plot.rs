//! Line plots as SVG.

use plotters::prelude::*;

/// Okabe and Ito's colours, for the simulated lines; references are grey.
const COLOURS: [RGBColor; 4] =
    [RGBColor(0, 114, 178), RGBColor(213, 94, 0), RGBColor(0, 158, 115), RGBColor(204, 121, 167)];
const REFERENCE: RGBColor = RGBColor(130, 130, 130);

type Points = Vec<(f64, f64)>;

pub(crate) struct Plot {
    x_label: &'static str,
    y_label: &'static str,
    lines: Vec<(String, RGBColor, Points)>,
    is_by_decades: bool,
}

impl Plot {
    pub fn new(x_label: &'static str, y_label: &'static str) -> Self {
        Self { x_label, y_label, lines: Vec::new(), is_by_decades: false }
    }

    /// With a logarithmic x axis.
    pub fn by_decades(self) -> Self {
        Self { is_by_decades: true, ..self }
    }

    pub fn simulated(mut self, label: &str, xs: &[f64], ys: &[f64]) -> Self {
        let drawn = self.lines.iter().filter(|(_, colour, _)| *colour != REFERENCE).count();
        let xs = xs.iter().map(|x| if self.is_by_decades { x.log10() } else { *x });
        let points = xs.zip(ys.iter().copied()).filter(|(_, y)| y.is_finite());
        self.lines.push((label.to_owned(), COLOURS[drawn % COLOURS.len()], points.collect()));
        self
    }

    /// An empty label leaves the line out of the legend.
    pub fn reference(mut self, label: &'static str, points: &[(f64, f64)]) -> Self {
        self.lines.push((label.to_owned(), REFERENCE, points.to_vec()));
        self
    }

    pub fn svg(&self) -> String {
        let mut svg = String::new();
        match self.draw(&mut svg) {
            Ok(()) => svg,
            Err(_) => "<p>This plot could not be drawn.</p>".to_owned(),
        }
    }

    fn draw(&self, svg: &mut String) -> Result<(), Box<dyn std::error::Error>> {
        let points = self.lines.iter().flat_map(|(.., points)| points);
        let left = points.clone().map(|(x, _)| *x).reduce(f64::min).filter(|_| self.is_by_decades);
        let (right, top) =
            points.fold((0.1_f64, 0.1_f64), |(right, top), (x, y)| (right.max(*x), top.max(*y)));
        let page = SVGBackend::with_string(svg, (470, 320)).into_drawing_area();
        page.fill(&WHITE)?;
        let mut chart = ChartBuilder::on(&page)
            .margin(10)
            .x_label_area_size(42)
            .y_label_area_size(52)
            .build_cartesian_2d(
                left.map_or(0.0, |left| left - 0.2)..right * 1.05,
                0.0..top * if self.is_by_decades { 1.7 } else { 1.35 },
            )?;
        let font = ("sans-serif", 15);
        let decade = |x: &f64| {
            if x.fract().abs() < 1e-6 {
                super::text::grouped(10_f64.powf(*x).round() as u64)
            } else {
                String::new()
            }
        };
        let mut mesh = chart.configure_mesh();
        if self.is_by_decades {
            mesh.x_label_formatter(&decade);
        }
        (mesh.x_desc(self.x_label).y_desc(self.y_label))
            .label_style(font)
            .x_labels(7)
            .y_labels(7)
            .max_light_lines(0)
            .bold_line_style(BLACK.mix(0.08))
            .draw()?;
        for (label, colour, points) in &self.lines {
            let style = colour.stroke_width(2);
            let marker = if points.len() > 30 { 0 } else { 3 };
            let line = chart.draw_series(
                LineSeries::new(points.iter().copied(), style.filled()).point_size(marker),
            )?;
            if !label.is_empty() {
                line.label(label)
                    .legend(move |(x, y)| PathElement::new([(x, y), (x + 16, y)], style));
            }
        }
        chart
            .configure_series_labels()
            .position(SeriesLabelPosition::UpperRight)
            .label_font(font)
            .background_style(WHITE.mix(0.8))
            .draw()?;
        Ok(page.present()?)
    }
}
