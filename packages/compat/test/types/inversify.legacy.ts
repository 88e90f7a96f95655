import '@barbican/compat/inversify';
