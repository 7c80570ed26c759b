using System.Reflection;
using Akka.Persistence.Sql.Config;
using Akka.Persistence.Sql.Journal;

namespace ActorXml.Journal;

/// <summary>
/// Akka.Persistence.Sql's journal, on the store's database whatever the host has set up. A host's <see cref="DataOptionsSetup"/>
/// applies to every plugin, and erases the id by which an entry for ours could override it, so that has to be undone from inside.
/// </summary>
internal sealed class JournalPlugin : SqlWriteJournal
{
    public JournalPlugin(Akka.Configuration.Config config)
        : base(config)
    {
        var source = Context.System.Settings.Setup.Get<JournalSource>().Value;
        var settings = typeof(SqlWriteJournal).GetFields(BindingFlags.Instance | BindingFlags.NonPublic).Single(field => field.FieldType == typeof(JournalConfig));
        settings.SetValue(this, ((JournalConfig)settings.GetValue(this)!).WithDataOptions(source.Options));
    }
}
