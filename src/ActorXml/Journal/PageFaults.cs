namespace ActorXml.Journal;

/// <summary>A page was needed from the disk by a thread that must not wait for it.</summary>
internal sealed class PageFaultException() : ActorXmlException("The page is not in memory.");

/// <summary>Keeps an actor that many transactions need from waiting for the disk.</summary>
internal static class PageFaults
{
    [ThreadStatic]
    private static bool _areRefused;

    /// <summary>Reads pages that are in memory. False if it needed another, or met damage.</summary>
    public static bool TryWithout<TArgument, T>(TArgument argument, Func<TArgument, T> read, out T? result)
    {
        _areRefused = true;
        try
        {
            result = read(argument);
            return true;
        }
        catch (ActorXmlException)
        {
            result = default;
            return false;
        }
        finally
        {
            _areRefused = false;
        }
    }

    public static void ThrowIfRefused()
    {
        if (_areRefused)
            throw new PageFaultException();
    }
}
