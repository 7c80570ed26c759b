using System.Globalization;
using System.Reflection;

namespace ActorXml.Cli;

/// <summary>Sets the properties of <see cref="XmlLimits"/> by name, which is the name that a refusal gives.</summary>
internal static class LimitSettings
{
    private static readonly PropertyInfo[] Limits = typeof(XmlLimits).GetProperties();

    public static string Names => string.Join(", ", Limits.Select(limit => limit.Name));

    public static XmlLimits Apply(XmlLimits defaults, IEnumerable<(string Name, string Value)> settings)
    {
        var limits = defaults with { };
        foreach (var (name, value) in settings)
        {
            var limit = Array.Find(Limits, limit => limit.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
                ?? throw new WrongCallException($"There is no limit '{name}'. The limits are {Names}.");
            limit.SetValue(limits, limit.PropertyType == typeof(TimeSpan) ? GlobalOptions.Seconds(limit.Name, value) : Count(limit, value));
        }

        return limits;
    }

    private static object Count(PropertyInfo limit, string text)
    {
        long most = limit.PropertyType == typeof(int) ? int.MaxValue : long.MaxValue;
        return long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out long count) && count > 0 && count <= most
            ? Convert.ChangeType(count, limit.PropertyType, CultureInfo.InvariantCulture)
            : throw new WrongCallException($"{limit.Name} takes a whole number from 1 to {most}, not '{text}'.");
    }
}
