using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace ActorXml.Benchmarks;

/// <summary>The README's bar chart.</summary>
internal static class RatePlot
{
    /// <summary>The first rate is the store's own.</summary>
    public static void Write(string path, (string Name, double PerSecond)[] rates)
    {
        var plot = new PlotModel
        {
            Title = "Transfers a second in one document",
            TitleFontSize = 15,
            DefaultFont = "sans-serif",
            DefaultFontSize = 13,
            Background = OxyColors.White,
            PlotAreaBorderThickness = new(0),
            PlotMargins = new(190, 0, 10, 30),
        };
        plot.Axes.Add(new CategoryAxis { Position = AxisPosition.Left, ItemsSource = rates.Select(rate => rate.Name), StartPosition = 1, EndPosition = 0, TickStyle = TickStyle.None, GapWidth = 0.5 });
        plot.Axes.Add(new LinearAxis { Position = AxisPosition.Bottom, Minimum = 0, MaximumPadding = 0.15, StringFormat = "N0", IntervalLength = 90, MajorGridlineStyle = LineStyle.Dot });
        var bars = new BarSeries { LabelFormatString = "{0:N0}", LabelMargin = 6 };
        bars.Items.AddRange(rates.Select((rate, index) => new BarItem(rate.PerSecond) { Color = OxyColor.Parse(index == 0 ? "#0072B2" : "#999999") }));
        plot.Series.Add(bars);
        File.WriteAllText(path, SvgExporter.ExportToString(plot, 640, 230, isDocument: true));
    }
}
