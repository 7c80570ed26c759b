using System.Globalization;
using System.Xml.Linq;
using ActorXml.Lab.Contest;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace ActorXml.Cli.Contest;

/// <summary>The report's plots, as SVG elements that scale with the page. Hue tells the families apart, and shade and marker their members.</summary>
internal static class Plots
{
    private const int Width = 440, Height = 330, BarHeight = 20;

    private static readonly OxyColor Ink = OxyColor.Parse("#39424e"), Rule = OxyColor.Parse("#e3e7ec");
    private static readonly string[] Blues = ["#6cb4e4", "#2f9bb3", "#3b73d1", "#14306e"], Oranges = ["#e6b022", "#ee8434", "#ee8f9c", "#c73a3a", "#7a3510"];
    private static readonly (MarkerType Type, string Sign)[] Markers = [(MarkerType.Triangle, "▲"), (MarkerType.Diamond, "◆"), (MarkerType.Square, "■"), (MarkerType.Circle, "●")];

    /// <summary>A protocol's colour, and the sign of its marker, for a legend.</summary>
    public static (string Colour, string Sign) KeyOf(Protocol protocol) => (ColourOf(protocol), MarkerOf(protocol).Sign);

    /// <summary>One line for each protocol, over the lock depths.</summary>
    public static XElement Lines(Measure measure, IReadOnlyList<RunResult> runs)
    {
        var model = NewModel(new(46, 8, 8, 46));
        var depths = runs.Select(run => run.Entrant.LockDepth!.Value).ToList();
        model.Axes.Add(Styled(new LinearAxis { Position = AxisPosition.Bottom, Title = "Lock depth", AxisTitleDistance = 10, Minimum = depths.Min() - 0.25, Maximum = depths.Max() + 0.25, MajorStep = 1 }));
        model.Axes.Add(ValueAxis(measure, runs, AxisPosition.Left, headroom: 1.05));
        foreach (var protocol in runs.GroupBy(run => run.Entrant.Protocol))
        {
            var colour = OxyColor.Parse(ColourOf(protocol.Key));
            var line = new LineSeries { Color = colour, MarkerFill = colour, MarkerType = MarkerOf(protocol.Key).Type, MarkerSize = 3.2, StrokeThickness = 1.8 };
            line.Points.AddRange(protocol.Select(run => new DataPoint(run.Entrant.LockDepth!.Value, measure.Of(run.Score) ?? double.NaN)));
            model.Series.Add(line);
        }

        return Svg(model, Height, $"{measure.Title}, by lock depth");
    }

    /// <summary>One bar for each run, with its value.</summary>
    public static XElement Bars(Measure measure, IReadOnlyList<RunResult> runs)
    {
        var model = NewModel(new(80, 6, 20, 24));
        var names = new CategoryAxis { Position = AxisPosition.Left, StartPosition = 1, EndPosition = 0, GapWidth = 0.35, AxisTickToLabelDistance = 6, TickStyle = TickStyle.None };
        names.Labels.AddRange(runs.Select(run => run.Entrant.Protocol.ShortName()));
        var values = ValueAxis(measure, runs, AxisPosition.Bottom, headroom: measure.IsLogarithmic ? 2 : 1.12);
        var bars = new BarSeries { BaseValue = values.Minimum, LabelFormatString = "\u00a0{0}", LabelPlacement = LabelPlacement.Outside };
        foreach (var (index, run) in runs.Index())
        {
            if (measure.Of(run.Score) is { } value)
                bars.Items.Add(new(double.Parse(Measure.Text(value), CultureInfo.InvariantCulture), index) { Color = OxyColor.Parse(ColourOf(run.Entrant.Protocol)) });
        }

        model.Axes.Add(names);
        model.Axes.Add(values);
        model.Series.Add(bars);
        return Svg(model, Math.Min(Height, 40 + (runs.Count * 2 * BarHeight)), $"{measure.Title}, by protocol");
    }

    private static int PlaceIn(IReadOnlyList<Protocol> family, Protocol protocol) => family.ToList().IndexOf(protocol);

    private static string ColourOf(Protocol protocol) =>
        Blues.ElementAtOrDefault(PlaceIn(Families.TaDom, protocol)) ?? Oranges.ElementAtOrDefault(PlaceIn(Families.MultiGranularity, protocol)) ?? "#8a94a1";

    private static (MarkerType Type, string Sign) MarkerOf(Protocol protocol) =>
        Markers[Math.Max(PlaceIn(Families.TaDom, protocol), PlaceIn(Families.MultiGranularity, protocol)) % Markers.Length];

    private static PlotModel NewModel(OxyThickness margins) => new()
    {
        Culture = CultureInfo.InvariantCulture,
        DefaultFontSize = 13,
        TextColor = Ink,
        Padding = new(0),
        PlotMargins = margins,
        PlotAreaBorderThickness = new(0),
    };

    private static Axis ValueAxis(Measure measure, IReadOnlyList<RunResult> runs, AxisPosition position, double headroom)
    {
        var values = runs.Select(run => measure.Of(run.Score)).OfType<double>().Where(value => value > 0).DefaultIfEmpty(1).ToList();
        Axis axis = measure.IsLogarithmic
            ? new LogarithmicAxis { Minimum = Math.Pow(10, Math.Floor(Math.Log10(values.Min()))), Maximum = Math.Pow(10, Math.Ceiling(Math.Log10(values.Max() * headroom))), MinorGridlineStyle = LineStyle.Solid, MinorGridlineColor = OxyColor.FromAColor(110, Rule) }
            : new LinearAxis { Minimum = position == AxisPosition.Left ? -0.02 * values.Max() : 0, Maximum = values.Max() * headroom, IntervalLength = 50 };
        (axis.Position, axis.MajorGridlineStyle, axis.MajorGridlineColor) = (position, LineStyle.Solid, Rule);
        return Styled(axis);
    }

    private static Axis Styled(Axis axis)
    {
        (axis.TickStyle, axis.StringFormat) = (TickStyle.None, "0.##");
        return axis;
    }

    private static XElement Svg(PlotModel model, int height, string description)
    {
        var svg = XElement.Parse(SvgExporter.ExportToString(model, Width, height, isDocument: false));
        if (model.GetLastPlotException() is { } failure)
            throw new InvalidOperationException($"The plot '{description}' could not be drawn.", failure);

        // Every plot would use the same ids for its clip paths, and the axes are chosen so that nothing needs clipping.
        svg.Descendants().Where(element => element.Name.LocalName == "defs").Remove();
        svg.Descendants().Attributes().Where(attribute => attribute.Name == "clip-path" || attribute.Name == "font-family").Remove();
        svg.ReplaceAttributes(new XAttribute("viewBox", $"0 0 {Width} {height}"), new XAttribute("role", "img"), new XAttribute("aria-label", description));
        return svg;
    }
}
