// The library's one exported function, through which a host finds the plugins.

#include <vamp-sdk/PluginAdapter.h>
#include <vamp/vamp.h>

#include <exception>

#include "stem_plugin.h"
#include "tracker_plugin.h"

[[gnu::visibility("default")]] const VampPluginDescriptor* vampGetPluginDescriptor(
    unsigned host_version, unsigned index) try {
  static Vamp::PluginAdapter<stem::plugin::StemPlugin> stem;
  static Vamp::PluginAdapter<stem::plugin::TrackerPlugin> tracker;
  if (host_version < 1 || index > 1) return nullptr;
  return index == 0 ? stem.getDescriptor() : tracker.getDescriptor();
} catch (const std::exception&) {
  return nullptr;
}
