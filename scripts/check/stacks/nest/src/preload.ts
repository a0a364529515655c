import 'mbean-agent/register';
