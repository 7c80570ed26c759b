using ActorXml.Actors;
using ActorXml.Embedded;

namespace ActorXml.Lab;

/// <summary>The Lab runs its own embedded stores, and looks behind their public types.</summary>
internal static class EmbeddedParts
{
    extension(XmlStore store)
    {
        public Engine Engine => ((EmbeddedStore)store.Backend).Engine;
    }

    extension(XmlTransaction transaction)
    {
        public Session Session => (Session)transaction.Backend;

        public CoordinatorLink Link => transaction.Session.Link;
    }
}
