<!DOCTYPE chapter SYSTEM "../dtds/chapter.dtd"><chapter>&title;</chapter>
