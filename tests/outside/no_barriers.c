// Stands in for the Vulkan loader, which LOADER names, and drops every pipeline barrier on its way
// to the layers. A check of synchronisation that passes with this is not checking.

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

typedef void *lookup(void *, const char *);

static lookup *real_device_function;

static void nothing(void) {}

static void *device_function(void *device, const char *name) {
    return strstr(name, "vkCmdPipelineBarrier") ? (void *)nothing : real_device_function(device, name);
}

void *vkGetInstanceProcAddr(void *instance, const char *name) {
    lookup *real = dlsym(dlopen(getenv("LOADER"), RTLD_NOW), __func__);
    if (strcmp(name, "vkGetDeviceProcAddr")) return real(instance, name);
    real_device_function = real(instance, name);
    return device_function;
}
